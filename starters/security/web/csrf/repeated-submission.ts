import type { Request } from 'express';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { exchangeOf } from '../chain/exchange.js';
import { isOwnOrigin } from '../cors/cors-filter.js';
import { findSpentToken, hasCookieFromBefore, hasSessionFromAfter, type SpentToken } from './spent-tokens.js';

/**
 * Recognises the second submission of a login or logout, whose token the first has invalidated. The token alone proves
 * nothing, as an attacker can spend one of their own. `LoginRoutine` and `LogoutFilter` limit what a repeat may do.
 */
export async function findRepeatedSubmission(req: Request, submitted: string): Promise<SpentToken | undefined> {
  const spent = req.headers['sec-fetch-site'] === 'cross-site' ? undefined : await findSpentToken(req, submitted);
  if (!spent) return undefined;
  const hasUser = isAuthenticated(exchangeOf(req).context.authentication);
  const lostFirstResponse = !hasUser && hasCookieFromBefore(req, spent);
  // Otherwise the request has the new cookies and the old token, as a forged one would.
  if (!lostFirstResponse && !isFromOwnPage(req)) return undefined;
  if (spent.name === undefined) return hasUser ? undefined : spent;
  return hasCookieFromBefore(req, spent) || hasSessionFromAfter(req, spent) ? spent : undefined;
}

/** Whether the browser says so. Over plain HTTP it sends no `Sec-Fetch-Site`. */
function isFromOwnPage(req: Request): boolean {
  const { origin, 'sec-fetch-site': site } = req.headers;
  return site === undefined ? origin !== undefined && isOwnOrigin(req, origin) : site === 'same-origin';
}
