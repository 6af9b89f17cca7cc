import type { Request, Response } from 'express';
import { exchangeOf } from '../chain/exchange.js';
import { hasAmbientCredentials, isFromUntrustedPage } from '../cors/cross-origin-login.js';
import { AbstractAuthenticationProcessingFilter } from '../login/abstract-authentication-processing-filter.js';
import { LogoutFilter } from '../logout/logout-filter.js';
import { isPolling } from '../server/handover.js';

/** What socket.io's clients send. An HTML form can send neither, as its `text/plain` has no charset. */
const PACKET_TYPE = /^(text\/plain; ?charset=|application\/octet-stream)/i;

/** Whether this is a POST of socket.io's polling that another site cannot have forged, so that it needs no token. */
export function isTrustedPollingPost(req: Request, res: Response): boolean {
  return (
    req.method === 'POST' &&
    !req.headers.upgrade &&
    isPolling(req) &&
    PACKET_TYPE.test(req.headers['content-type'] ?? '') &&
    !(isFromUntrustedPage(req, res) && hasAmbientCredentials(req)) &&
    !isLoginOrLogout(req)
  );
}

/** These filters act before the request could reach a listener. */
function isLoginOrLogout(req: Request): boolean {
  return (exchangeOf(req).chain?.filters ?? []).some(
    (filter) =>
      (filter instanceof LogoutFilter && filter.requiresLogout.matches(req)) ||
      (filter instanceof AbstractAuthenticationProcessingFilter && filter.requiresAuthentication.matches(req)),
  );
}
