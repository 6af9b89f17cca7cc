import {
  Authentication,
  isUserOf,
  type LoginStep,
  RememberMeAuthenticationToken,
  type UserDetailsService,
} from 'haricot/security';

/** A login by a passkey. Its principal is the `UserDetails`. */
export class WebAuthnAuthentication extends Authentication {
  get factor(): string {
    return 'FACTOR_WEBAUTHN';
  }
}

interface MarkedLogin extends Authentication {
  localAccount?: boolean;
}

/**
 * Notes on each login whether its user is an account of `users`, and not a namesake from a directory, a provider or
 * another service. That is decided at login, because a session does not keep where a principal came from.
 */
export function markLocalAccounts(users: UserDetailsService): LoginStep {
  return async (login: MarkedLogin) => {
    if (login.transient || login instanceof RememberMeAuthenticationToken || 'localAccount' in login) return undefined;
    // An outage of these users must not fail a login that came from elsewhere.
    const localAccount =
      login instanceof WebAuthnAuthentication || (await isUserOf(users, login.principal).catch(() => undefined));
    return Object.assign(Object.create(Object.getPrototypeOf(login) as object) as MarkedLogin, login, { localAccount });
  };
}

/** Whether the user is a local account. `undefined` for a visitor, a remembered user, and a login that was not marked. */
export function isLocalAccount(login: MarkedLogin | undefined): boolean | undefined {
  if (login?.transient) return false;
  return login instanceof RememberMeAuthenticationToken ? undefined : login?.localAccount;
}
