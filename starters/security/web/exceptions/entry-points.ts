import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { sendError } from 'haricot/web';
import type { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import { exchangeOf } from '../chain/exchange.js';
import { DefaultLoginPageGeneratingFilter } from '../form-login/default-login-page-generating-filter.js';
import type { FunctionOrObject } from '../http/handlers.js';
import { sendRedirect } from '../http/responses.js';
import { XML_HTTP_REQUEST } from '../matchers/header-request-matchers.js';
import { ExactUrlRequestMatcher } from '../matchers/path-request-matchers.js';

/** Responds to a request that needs a login, as by a redirect to the login page or a 401 challenge. */
export type AuthenticationEntryPoint = (
  req: Request,
  res: Response,
  reason: AuthenticationException,
) => Awaitable<unknown>;

/** The function, or an object with Spring's method `commence`. */
export type AuthenticationEntryPointLike = FunctionOrObject<AuthenticationEntryPoint, 'commence'>;

/** Redirects to a login page. Where that page itself needs a login, responds with 401 in place of a redirect without end. */
export function loginUrlEntryPoint(url: string): AuthenticationEntryPoint {
  // A browser keeps the fragment to itself.
  const page = new ExactUrlRequestMatcher(url.replace(/#.*/, ''));
  return (req, res) =>
    page.matches(req) && (req.method === 'GET' || (req.method === 'HEAD' && !isGenerated(req, url)))
      ? sendError(req, res, 401, 'The login page needs a login itself.')
      : sendRedirect(req, res, url);
}

/** The generated page is open to all. As in Spring it responds to GET alone, and a HEAD is sent to it like any request. */
function isGenerated(req: Request, url: string): boolean {
  const filters = exchangeOf(req).chain?.filters ?? [];
  return filters.some((filter) => filter instanceof DefaultLoginPageGeneratingFilter && filter.serves(url));
}

/** Responds with a status, such as 401, and no challenge. */
export function httpStatusEntryPoint(status: number): AuthenticationEntryPoint {
  return (req, res) => sendError(req, res, status);
}

/** Responds with 401. A script's request gets no challenge, which would open the browser's password dialog. */
export function basicEntryPoint(realm: string): AuthenticationEntryPoint {
  const challenge = `Basic realm="${realm.replace(/["\\]/g, '\\$&')}"`;
  return (req, res) => {
    if (!XML_HTTP_REQUEST.matches(req)) res.setHeader('WWW-Authenticate', challenge);
    sendError(req, res, 401);
  };
}
