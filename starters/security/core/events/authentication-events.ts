import type { AuthenticationException } from '../authentication/authentication-exceptions.js';
import type { Authentication } from '../authentication/authentication.js';

/** The base of the authentication events. Listen for this class to receive them all. */
export abstract class AbstractAuthenticationEvent {
  /** A copy of the token, with no password in it. */
  readonly authentication: Authentication;
  /** In milliseconds since 1970. */
  readonly timestamp = Date.now();

  constructor(authentication: Authentication) {
    this.authentication = authentication.withoutCredentials();
  }
}

/** A manager accepted credentials. With HTTP Basic, that happens at each request. */
export class AuthenticationSuccessEvent extends AbstractAuthenticationEvent {}

/** A person logged in, as by the form. It follows the `AuthenticationSuccessEvent`. */
export class InteractiveAuthenticationSuccessEvent extends AbstractAuthenticationEvent {}

/** A user logged out. */
export class LogoutSuccessEvent extends AbstractAuthenticationEvent {}

/** An impersonation began or ended. `authentication` is the login before the switch. */
export class AuthenticationSwitchUserEvent extends AbstractAuthenticationEvent {
  /** The login that was switched to: the impersonated user's at the start, and the administrator's at the end. */
  readonly target: Authentication;

  /** @param reason `start`, or what ended it; `revoked` means that one of the two accounts has changed */
  constructor(
    authentication: Authentication,
    target: Authentication,
    readonly reason: 'start' | 'exit' | 'revoked' | 'logout' | 'login',
  ) {
    super(authentication);
    this.target = target.withoutCredentials();
  }

  /** The principal of `target`. */
  get targetUser(): unknown {
    return this.target.principal;
  }
}

/** A login failed. Listen for this class to receive every kind of failure. */
export abstract class AbstractAuthenticationFailureEvent extends AbstractAuthenticationEvent {
  constructor(
    authentication: Authentication,
    readonly exception: AuthenticationException,
  ) {
    super(authentication);
  }
}

/** The password was wrong, or the user unknown. */
export class AuthenticationFailureBadCredentialsEvent extends AbstractAuthenticationFailureEvent {}

/** The account is locked. */
export class AuthenticationFailureLockedEvent extends AbstractAuthenticationFailureEvent {}

/** The account is disabled. */
export class AuthenticationFailureDisabledEvent extends AbstractAuthenticationFailureEvent {}

/** The account has expired. */
export class AuthenticationFailureExpiredEvent extends AbstractAuthenticationFailureEvent {}

/** The password has expired. */
export class AuthenticationFailureCredentialsExpiredEvent extends AbstractAuthenticationFailureEvent {}

/** No provider decided on the token. */
export class AuthenticationFailureProviderNotFoundEvent extends AbstractAuthenticationFailureEvent {}

/** The login could not be checked. */
export class AuthenticationFailureServiceExceptionEvent extends AbstractAuthenticationFailureEvent {}
