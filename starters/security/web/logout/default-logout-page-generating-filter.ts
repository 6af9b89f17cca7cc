import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { SelfDescription } from '../../core/self-description.js';
import { exchangeOf, queryOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { Html } from '../pages/html.js';
import { FORM_EXPIRED } from '../pages/login-page.js';
import { postForm, sendPage } from '../pages/page.js';

export const LOGOUT_PAGE_URL = '/logout';

const NOTICE = new Html('<p>Logging out ends your session in this browser.</p>\n');
const EXPIRED = new Html('<p role="alert">The form had expired. Please log out again.</p>\n');

/** Serves the page at `/logout` that asks before logging out, as a logout needs a POST with the CSRF token. */
export class DefaultLogoutPageGeneratingFilter implements Filter {
  /** @internal */
  constructor(private readonly logoutUrl: string) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    if (req.method !== 'GET' || exchangeOf(req).path !== LOGOUT_PAGE_URL) return chain();
    const notice = new URLSearchParams(queryOf(req.url)).has(FORM_EXPIRED) ? EXPIRED : NOTICE;
    const form = postForm(req, this.logoutUrl, new Html('<button type="submit">Log out</button>'));
    sendPage(res, { title: 'Ready to leave?', content: [notice, form] });
  }

  describe(): SelfDescription {
    return { endpoints: [`GET ${LOGOUT_PAGE_URL}`] };
  }
}
