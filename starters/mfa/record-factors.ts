import { pendingLogin, RememberMeAuthenticationToken, type LoginStep } from 'haricot/security';
import { factorNamedBy, factorTimesOf, withFactorTimes } from './factors.js';

/** The login step that adds a login's own factor to those that the same user has proved in this session. */
export const recordFactors: LoginStep = async (login, { req, previous, perRequest }) => {
  if (login instanceof RememberMeAuthenticationToken) return;
  const earlier = perRequest ? [] : [previous, await pendingLogin(req)];
  const times: Record<string, number> = {};
  for (const source of [...earlier, login]) {
    if (source?.name !== login.name) continue;
    for (const [name, time] of Object.entries(factorTimesOf(source) ?? {}))
      times[name] = Math.max(time, times[name] ?? 0);
  }
  // A token that has its factors already is being logged in again, which proves nothing new.
  const factor = factorTimesOf(login) ? undefined : factorNamedBy(login);
  if (factor) times[factor] = Date.now();
  return withFactorTimes(login, times);
};
