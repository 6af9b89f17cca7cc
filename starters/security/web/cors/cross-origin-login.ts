import { unescape } from 'node:querystring';
import type { TLSSocket } from 'node:tls';
import type { Request, Response } from 'express';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { BearerTokenAuthenticationFilter } from '../bearer/bearer-token-authentication-filter.js';
import { exchangeOf, queryOf } from '../chain/exchange.js';
import { isPolling } from '../server/handover.js';
import { isOwnOrigin } from './cors-filter.js';

/** Whether a page that CORS does not trust with credentials made this request, and the browser added the user's login. */
export function isCrossOriginLogin(req: Request, res: Response): boolean {
  if (!isFromUntrustedPage(req, res) || !hasAmbientCredentials(req)) return false;
  const { context, transientLogin } = exchangeOf(req);
  return isAuthenticated(context.authentication) && (!transientLogin || isBearerTokenInCookie(req));
}

/** Call this after the CORS filter, whose response headers show which origin is trusted. */
export function isFromUntrustedPage(req: Request, res: Response): boolean {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-mode': mode } = req.headers;
  if (origin === undefined) {
    // A script element sends no Origin, and over plain HTTP no Sec-Fetch headers. With `j`, socket.io sends it JSONP.
    if (site === undefined) return isPolling(req) && new URLSearchParams(queryOf(req.url)).has('j');
    return mode === 'no-cors' && (site === 'cross-site' || site === 'same-site');
  }
  if (isOwnOrigin(req, origin)) return false;
  return (
    res.getHeader('access-control-allow-origin') !== origin ||
    String(res.getHeader('access-control-allow-credentials')) !== 'true'
  );
}

/** Whether the request has what a browser sends by itself: cookies, HTTP authentication or a client certificate. */
export function hasAmbientCredentials({ headers: { cookie, authorization }, socket }: Request): boolean {
  if (cookie !== undefined || (socket as Partial<TLSSocket>).authorized) return true;
  return authorization !== undefined && /^(basic|digest|negotiate|ntlm)\s/i.test(authorization);
}

/** An app's own resolver may read the token from a cookie, and then it is as ambient as a session. */
function isBearerTokenInCookie(req: Request): boolean {
  if (/^bearer\s/i.test(req.headers.authorization ?? '')) return false;
  const filter = exchangeOf(req).chain?.filters.find((each) => each instanceof BearerTokenAuthenticationFilter);
  const token = filter?.bearerTokenResolver(req);
  return token !== undefined && unescape(req.headers.cookie ?? '').includes(token);
}
