import type { Request } from 'express';
import { pendingLogin, RememberMeAuthenticationToken, type Authentication, type LoginStep } from 'haricot/security';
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
  const earlier = perRequest ? [] : [previous, await pendingLogin(req)];
  const times: Record<string, number> = {};
  for (const source of [...earlier, login]) {
    if (source !== login && !isSameUser(source, login)) continue;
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

/**
 * A provider chooses its users' names, so its "ada" is neither the app's nor another provider's. An impersonation has
 * the target's name, but what it has proved is the admin's.
 */
function isSameUser(earlier: Authentication | undefined, login: Authentication): boolean {
  const providerOf = (each: Authentication): unknown => Reflect.get(each, 'authorizedClientRegistrationId');
  if (earlier?.impersonator || login.impersonator) return false;
  return earlier?.name === login.name && login.name !== '' && providerOf(earlier) === providerOf(login);
}
