import type { Awaitable } from 'haricot';
import { accountRefusal, credentialsRefusal } from '../users/account-status.js';
import type { UserCache } from '../users/user-details-service.js';
import { checkUserDetails, type UserDetails } from '../users/user-details.js';
import {
  AuthenticationException,
  BadCredentialsException,
  UsernameNotFoundException,
} from './authentication-exceptions.js';
import { AuthenticationProvider } from './authentication-manager.js';
import { isKindOf, type Authentication, type AuthenticationType } from './authentication.js';
import { UsernamePasswordAuthenticationToken } from './username-password-authentication-token.js';

/** Checks an account. It rejects the login by throwing an `AuthenticationException`, or by returning `false`. */
export interface UserDetailsChecker {
  check(user: UserDetails): unknown;
}

type CheckerLike = UserDetailsChecker | UserDetailsChecker['check'];

/**
 * The steps of a login by name: retrieve the user, check the account, check the credentials, check that they have not
 * expired, and create the result. Each step may be async.
 *
 * @example
 * ```ts
 * class PinProvider extends AbstractUserDetailsAuthenticationProvider {
 *   protected retrieveUser(username: string) {
 *     return findEmployee(username);
 *   }
 *   protected async additionalAuthenticationChecks(user: UserDetails, token: Authentication) {
 *     if (!(await isPinOf(user, token.credentials))) throw new BadCredentialsException();
 *   }
 * }
 * ```
 */
export abstract class AbstractUserDetailsAuthenticationProvider extends AuthenticationProvider {
  userCache: UserCache | undefined;
  /** Whether an unknown name is reported as bad credentials. */
  hideUserNotFoundExceptions = true;
  /** Whether the result's principal is the username, and not the user. */
  forcePrincipalAsString = false;
  // These two have no initializer, which would hide a subclass's method of the same name.
  /** Replaces the check that the account is enabled, not locked and not expired. */
  declare preAuthenticationChecks?: CheckerLike;
  /** Replaces the check that the password has not expired. */
  declare postAuthenticationChecks?: CheckerLike;

  /** Finds the user. For an unknown name, return nothing or throw `UsernameNotFoundException`. */
  protected abstract retrieveUser(
    username: string,
    authentication: UsernamePasswordAuthenticationToken,
  ): Awaitable<UserDetails | null | undefined>;

  /** Checks the credentials. It rejects the login by throwing an `AuthenticationException`, or by returning `false`. */
  protected abstract additionalAuthenticationChecks(
    user: UserDetails,
    authentication: UsernamePasswordAuthenticationToken,
  ): unknown;

  /** Creates the result, once every check has passed. */
  protected createSuccessAuthentication(
    principal: unknown,
    authentication: Authentication,
    user: UserDetails,
  ): Awaitable<Authentication> {
    const result = new UsernamePasswordAuthenticationToken(principal, authentication.credentials, user.authorities);
    result.details = authentication.details;
    return result;
  }

  supports(type: AuthenticationType): boolean {
    return isKindOf(type, UsernamePasswordAuthenticationToken);
  }

  async authenticate(request: Authentication): Promise<Authentication> {
    const verified = (await this.#verifyCachedUser(request)) ?? (await this.#verifyStoredUser(request));
    const user = await this.beforeSuccessAuthentication(verified, request);
    const principal = this.forcePrincipalAsString ? user.username : user;
    const result = await this.createSuccessAuthentication(principal, request, user);
    if (!result) throw new BadCredentialsException();
    return result;
  }

  getPreAuthenticationChecks(): UserDetailsChecker {
    return this.#asChecker(this.preAuthenticationChecks ?? throwing(accountRefusal));
  }

  setPreAuthenticationChecks(checker: CheckerLike): void {
    this.preAuthenticationChecks = checker;
  }

  getPostAuthenticationChecks(): UserDetailsChecker {
    return this.#asChecker(this.postAuthenticationChecks ?? throwing(credentialsRefusal));
  }

  setPostAuthenticationChecks(checker: CheckerLike): void {
    this.postAuthenticationChecks = checker;
  }

  setUserCache(cache: UserCache): void {
    this.userCache = cache;
  }

  setHideUserNotFoundExceptions(hide: boolean): void {
    this.hideUserNotFoundExceptions = hide;
  }

  setForcePrincipalAsString(force: boolean): void {
    this.forcePrincipalAsString = force;
  }

  /** @internal Lets `DaoAuthenticationProvider` supervise the hook, whatever a subclass has done to it. */
  protected async runAdditionalChecks(user: UserDetails, request: Authentication): Promise<void> {
    rejectFalse(await this.additionalAuthenticationChecks(user, request));
  }

  /** @internal A step that an override of `createSuccessAuthentication` cannot skip. */
  protected beforeSuccessAuthentication(user: UserDetails, _request: Authentication): Awaitable<UserDetails> {
    return user;
  }

  async #verifyCachedUser(request: Authentication): Promise<UserDetails | undefined> {
    const user = await this.userCache?.getUserFromCache(request.name);
    if (!user) return undefined;
    try {
      await this.#check(user, request);
      return user;
    } catch (error) {
      if (!(error instanceof AuthenticationException)) throw error;
      // The entry may be stale, so only the stored user can fail the login.
      await this.userCache?.removeUserFromCache(user.username);
      return undefined;
    }
  }

  async #verifyStoredUser(request: Authentication): Promise<UserDetails> {
    let user: UserDetails | null | undefined;
    try {
      user = await this.retrieveUser(request.name, request);
    } catch (error) {
      if (!(error instanceof UsernameNotFoundException && this.hideUserNotFoundExceptions)) throw error;
    }
    if (!user) throw this.hideUserNotFoundExceptions ? new BadCredentialsException() : new UsernameNotFoundException();
    checkUserDetails(user);
    await this.#check(user, request);
    await this.userCache?.putUserInCache(user);
    return user;
  }

  /** Spring's order: an expired password is reported only to someone who knows it. */
  async #check(user: UserDetails, request: Authentication): Promise<void> {
    rejectFalse(await this.getPreAuthenticationChecks().check(user));
    await this.runAdditionalChecks(user, request);
    rejectFalse(await this.getPostAuthenticationChecks().check(user));
  }

  #asChecker(checker: CheckerLike): UserDetailsChecker {
    return typeof checker === 'function' ? { check: checker.bind(this) } : checker;
  }
}

function rejectFalse(result: unknown): void {
  if (result === false) throw new BadCredentialsException();
}

function throwing(failureOf: (user: UserDetails) => Error | undefined): CheckerLike {
  return (user) => {
    const failure = failureOf(user);
    if (failure) throw failure;
  };
}
