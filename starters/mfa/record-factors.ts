import type { Request } from 'express';
import { pendingLogin, RememberMeAuthenticationToken, type LoginStep } from 'haricot/security';
import { factorOfChecked, factorOfResult, factorTimesOf, withFactorTimes } from './factors.js';

const withOwnCredentials = new WeakSet<Request>();

/** Whether the request was logged in by credentials that come with each request, so that no page can add a factor. */
export function hasOwnCredentials(req: Request): boolean {
  return withOwnCredentials.has(req);
}

/** The login step that adds a login's own factor to those that the same user has proved in this session. */
export const recordFactors: LoginStep = async (login, { req, previous, checked, perRequest }) => {
  if (login instanceof RememberMeAuthenticationToken) return;
  if (perRequest) withOwnCredentials.add(req);
  // Logins without a name cannot be told apart.
  const earlier = perRequest || login.name === '' ? [] : [previous, await pendingLogin(req)];
  const times: Record<string, number> = {};
  for (const source of [...earlier, login]) {
    if (source?.name !== login.name) continue;
    for (const [name, time] of Object.entries(factorTimesOf(source) ?? {})) {
      times[name] = Math.max(time, times[name] ?? 0);
    }
  }
  // A result that has its factors already is being logged in again, which proves nothing new.
  const named = factorTimesOf(login) ? undefined : factorOfResult(login);
  const factor = named ?? (checked && factorOfChecked(checked));
  if (factor) times[factor] = Date.now();
  return withFactorTimes(login, times);
};
