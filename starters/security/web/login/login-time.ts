import type { Request } from 'express';
import { httpSessionOf } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import { exchangeOf } from '../chain/exchange.js';

/** The session attribute with the time at which the session's user last proved who they are. */
export const LOGIN_TIME = 'loginTime';

/** Call it as a login enters its session, while the request still has the previous one. */
export function noteLoginTime(req: Request, login: Authentication, interactive: boolean): void {
  const session = httpSessionOf(req);
  if (!session.exists) return;
  const { context, checked } = exchangeOf(req);
  const previous = isAuthenticated(context.authentication) ? context.authentication : undefined;
  const canProve = interactive && !isRememberMe(login) && !login.transient && !login.impersonator;
  // A route that logs a caller in again, as to update their roles, has proved nothing new.
  const isProved = checked?.name === login.name ? !previous?.transient : !previous;
  if (canProve && isProved) session.set(LOGIN_TIME, Date.now());
  else if (!(canProve && previous?.name === login.name) && session.get(LOGIN_TIME)) session.remove(LOGIN_TIME);
}

/** How many milliseconds ago the caller proved who they are, or `Infinity`. */
export function loginAge(req: Request, login: Authentication): number {
  const { context, checked } = exchangeOf(req);
  const hasPassword = checked?.name === login.name && checked.token instanceof UsernamePasswordAuthenticationToken;
  if (hasPassword || context.dryRun) return 0;
  const time = httpSessionOf(req).get(LOGIN_TIME);
  return typeof time === 'number' ? Date.now() - time : Infinity;
}
