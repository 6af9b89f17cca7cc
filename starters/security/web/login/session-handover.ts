import type { HttpSession } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import { LOGIN_SEEN } from '../session/session-lifetime-filter.js';
import { PENDING_ATTRIBUTES } from './login-step.js';

/** Whose data a session holds after a logout that did not invalidate it. */
const PREVIOUS_USER = 'previousUser';
/** Where `HttpSessionRequestCache` keeps the page to return to. */
export const SAVED_REQUEST = 'savedRequest';

/** Notes who leaves a session that lives on, so that the next login can tell whether its data is theirs. */
export function leaveSession(session: HttpSession, name: string | undefined): void {
  if (!session.exists) return;
  removeAll(session, PENDING_ATTRIBUTES);
  if (name === undefined) return;
  session.set(PREVIOUS_USER, name);
  session.remove(SAVED_REQUEST);
}

/**
 * Removes what an earlier login in this session must not pass on to the login of `name`.
 *
 * @param current who is logged in, for a `SecurityContextRepository` that does not tell the session
 * @returns whether the session was another user's
 */
export async function handOverSession(
  session: HttpSession,
  name: string,
  current: Authentication | undefined,
): Promise<boolean> {
  const leftBy = session.get(PREVIOUS_USER) as string | undefined;
  const owner = session.principalName ?? leftBy ?? current?.name;
  const changesHands = owner !== undefined && owner !== name;
  if (session.expired) {
    // The mark of an expired session outlasts a new id, and would end the new login at its first request.
    await session.invalidate();
    session.create();
  } else if (changesHands || current?.impersonator) {
    // A page that was asked for after the logout is the new visitor's.
    const savedRequest = leftBy === undefined ? undefined : session.get(SAVED_REQUEST);
    session.clear();
    session.set(SAVED_REQUEST, savedRequest);
  }
  removeAll(session, [LOGIN_SEEN, PREVIOUS_USER, ...PENDING_ATTRIBUTES]);
  return changesHands;
}

function removeAll(session: HttpSession, keys: readonly string[]): void {
  for (const key of keys) if (session.get(key) !== undefined) session.remove(key);
}
