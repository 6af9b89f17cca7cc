import type { Request } from 'express';
import { token } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import { isUserOf } from '../../core/users/user-origin.js';
import { exchangeOf } from '../chain/exchange.js';
import type { LoginStep } from './login-step.js';

/** The service whose users a chain marks as they log in. */
export const MarkedUsers = token<UserDetailsService>('MarkedUsers');

interface MarkedLogin extends Authentication {
  localAccount?: boolean;
}

/** Notes on each login whether its user is one of `users`, because a session does not keep where a principal came from. */
export function markLocalUsers(users: UserDetailsService): LoginStep {
  return async (login: MarkedLogin) => {
    if (login.transient || isRememberMe(login) || 'localAccount' in login) return undefined;
    // An outage of these users must not fail a login that came from elsewhere.
    const localAccount = await isUserOf(users, login.principal).catch(() => undefined);
    return Object.assign(Object.create(Object.getPrototypeOf(login) as object) as MarkedLogin, login, { localAccount });
  };
}

/**
 * Whether the caller is a user of this service, not one of the same name from a provider, LDAP or another service.
 * It is `undefined` for a visitor, and for a login that `http.localUsers(users)` has not seen: a new login would tell.
 */
export async function isLocalUser(req: Request, users: UserDetailsService): Promise<boolean | undefined> {
  const { context, chain } = exchangeOf(req);
  const login: MarkedLogin | undefined = context.authentication;
  if (!login || !isAuthenticated(login)) return undefined;
  // The user whom a trace assumes has passed no login step.
  const isMarked = chain?.getSharedObject(MarkedUsers) === users && !context.dryRun;
  return isMarked && !login.transient && !isRememberMe(login) && !login.impersonator
    ? login.localAccount
    : isUserOf(users, login.principal);
}
