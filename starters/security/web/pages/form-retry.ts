import type { Request, Response } from 'express';
import { GeneratedPage } from 'haricot/web';
import { exchangeOf } from '../chain/exchange.js';
import { isOwnOrigin } from '../cors/cors-filter.js';
import { DefaultLoginPageGeneratingFilter } from '../form-login/default-login-page-generating-filter.js';
import { UsernamePasswordAuthenticationFilter } from '../form-login/username-password-authentication-filter.js';
import { getParameter } from '../http/request-parameters.js';
import { sendRedirect } from '../http/responses.js';
import { AbstractAuthenticationProcessingFilter } from '../login/abstract-authentication-processing-filter.js';
import { DefaultLogoutPageGeneratingFilter, LOGOUT_PAGE_URL } from '../logout/default-logout-page-generating-filter.js';
import { LogoutFilter } from '../logout/logout-filter.js';
import { restoreSavedRequest, SAVED_REQUEST_FIELD } from '../request-cache/saved-request-field.js';
import { html } from './html.js';
import { keepAttempt } from './last-attempt.js';
import { FORM_EXPIRED, LOGIN_PAGE_URL, THROTTLED } from './login-page.js';
import { sendPage } from './page.js';

/** Responds to a person whose form lacks the right CSRF token. A generated login or logout form is offered again. */
export async function refuseForm(req: Request, res: Response, detail: string): Promise<void> {
  const isOwn = isOwnForm(req);
  if (isOwn && (await retryExpiredForm(req, res))) return;
  const [title, advice] = isOwn
    ? ['This form has expired', 'Nothing was changed. Go back, reload the page and try again.']
    : ['This request was refused', 'It did not come from a form of this site, so nothing was changed.'];
  sendPage(res.status(403), {
    title,
    content: html`<p>${advice}</p>
      <small>403 Forbidden: ${detail}</small>`,
  });
}

async function retryExpiredForm(req: Request, res: Response): Promise<boolean> {
  const filters = exchangeOf(req).chain?.filters ?? [];
  if (filters.some((filter) => filter instanceof LogoutFilter && filter.requiresLogout.matches(req))) {
    if (!filters.some((filter) => filter instanceof DefaultLogoutPageGeneratingFilter)) return false;
    // Even if the session has ended, a remember-me cookie may be left to log out.
    sendRedirect(req, res, `${LOGOUT_PAGE_URL}?${FORM_EXPIRED}`);
    return true;
  }
  return backToLoginPage(req, res, FORM_EXPIRED);
}

/** Sends a person whose login was throttled back to the generated page. Resolves to whether it did. */
export async function retryThrottledLogin(req: Request, res: Response, retryAfterSeconds: number): Promise<boolean> {
  return isOwnForm(req) && backToLoginPage(req, res, THROTTLED, Date.now() + retryAfterSeconds * 1000);
}

/** Whether a person has submitted a form on a page of this app. Another site must not choose a name or a page for them. */
function isOwnForm(req: Request): boolean {
  if (req.method !== 'POST' || !GeneratedPage.isWantedBy(req)) return false;
  const { origin, 'sec-fetch-site': site } = req.headers;
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  // Under `Referrer-Policy: no-referrer`, the app's own forms have the origin `null`.
  return origin === undefined || origin === 'null' || isOwnOrigin(req, origin);
}

async function backToLoginPage(req: Request, res: Response, flag: string, retryAt?: number): Promise<boolean> {
  const filters = exchangeOf(req).chain?.filters ?? [];
  const page = filters.find((filter) => filter instanceof DefaultLoginPageGeneratingFilter)?.page;
  if (!page) return false;
  const login = filters.find(
    (filter) => filter instanceof AbstractAuthenticationProcessingFilter && filter.requiresAuthentication.matches(req),
  );
  if (!login) return false;

  const saved = await getParameter(req, SAVED_REQUEST_FIELD);
  if (saved !== undefined) restoreSavedRequest(req, saved, (url) => page.isLoginUrl(url));
  const hasName = login instanceof UsernamePasswordAuthenticationFilter;
  keepAttempt(req, res, { username: hasName ? await getParameter(req, login.usernameParameter) : undefined, retryAt });
  // On a redirect, this header asks the client to wait before it follows.
  res.removeHeader('Retry-After');
  sendRedirect(req, res, `${LOGIN_PAGE_URL}?${flag}`);
  return true;
}
