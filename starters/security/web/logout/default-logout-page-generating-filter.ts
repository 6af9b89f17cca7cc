import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { withinApp } from '../http/responses.js';
import { logoutPage } from '../pages/logout-page.js';
import { sendPage } from '../pages/page.js';

/** Serves the page at `/logout` that asks before logging out, as a logout needs a POST with the CSRF token. */
export class DefaultLogoutPageGeneratingFilter implements Filter {
  /** @internal */
  constructor(private readonly logoutUrl: string) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    const exchange = exchangeOf(req);
    if (req.method !== 'GET' || exchange.path !== '/logout') return chain();
    sendPage(res, logoutPage({ action: withinApp(req, this.logoutUrl), csrf: exchange.csrfToken }));
  }
}
