import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { SelfDescription } from '../../core/self-description.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { forgetAttempt } from '../pages/last-attempt.js';
import { LOGIN_PAGE_URL, type LoginPage } from '../pages/login-page.js';
import { sendPage } from '../pages/page.js';

/** Serves the login page of an app that has none of its own. */
export class DefaultLoginPageGeneratingFilter implements Filter {
  /** @internal */
  constructor(
    /** @internal */
    readonly page: LoginPage,
  ) {}

  /** @internal */
  serves(url: string): boolean {
    return this.page.serves(url);
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    if (req.method !== 'GET' || !this.page.isRequestedBy(req)) return chain();
    forgetAttempt(req, res);
    return this.page.render(req).then((page) => sendPage(res, page));
  }

  describe(): SelfDescription {
    return { endpoints: [`GET ${LOGIN_PAGE_URL}`] };
  }
}
