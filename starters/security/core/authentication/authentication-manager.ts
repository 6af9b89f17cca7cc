import type { Awaitable } from 'haricot';
import type { Authentication, AuthenticationType } from './authentication.js';

/** Authenticates a login attempt. `ProviderManager` is the usual one. */
export abstract class AuthenticationManager {
  /** Returns an authenticated token, or throws an `AuthenticationException`. */
  abstract authenticate(authentication: Authentication): Awaitable<Authentication>;
}

/** Checks one kind of login, for a `ProviderManager`. */
export abstract class AuthenticationProvider {
  /** Returns an authenticated token, throws an `AuthenticationException`, or returns nothing to let others decide. */
  abstract authenticate(authentication: Authentication): Awaitable<Authentication | undefined>;

  /** Whether to be asked about tokens of this class. */
  abstract supports(type: AuthenticationType): boolean;
}

/** Picks the `AuthenticationManager` for a context, such as a request of one tenant. */
export abstract class AuthenticationManagerResolver<C = unknown> {
  abstract resolve(context: C): Awaitable<AuthenticationManager>;
}
