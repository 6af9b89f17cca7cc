import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { withinApp } from '../http/responses.js';
import { loginPage, type LoginPageOptions } from '../pages/login-page.js';
import { sendPage } from '../pages/page.js';

export interface DefaultLoginPageOptions extends Omit<LoginPageOptions, 'csrf' | 'error' | 'loggedOut'> {
  loginPageUrl: string;
  failureUrl: string | undefined;
  logoutSuccessUrl: string | undefined;
}

/** Serves the login page of an app that has none of its own. */
export class DefaultLoginPageGeneratingFilter implements Filter {
  /** @internal */
  constructor(private readonly options: DefaultLoginPageOptions) {}

  /** @internal */
  serves(url: string): boolean {
    const { loginPageUrl, failureUrl, logoutSuccessUrl } = this.options;
    return url === loginPageUrl || url === failureUrl || url === logoutSuccessUrl;
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    if (req.method !== 'GET' || !this.serves(req.url)) return chain();
    const { failureUrl, logoutSuccessUrl, action } = this.options;
    const page = loginPage({
      ...this.options,
      action: withinApp(req, action),
      csrf: exchangeOf(req).csrfToken,
      // One text for every cause, as "locked" would tell anyone that the account exists.
      error: req.url === failureUrl ? 'Invalid credentials' : undefined,
      loggedOut: req.url === logoutSuccessUrl,
    });
    sendPage(res, page);
  }
}
