import { HaricotError, type Logger } from 'haricot';
import { PasswordEncoderFactories } from '../../crypto/password-encoder-factories.js';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';
import { accountRefusal, credentialsRefusal } from '../users/account-status.js';
import type { UserCache } from '../users/user-cache.js';
import type { UserDetailsPasswordService } from '../users/user-details-password-service.js';
import type { UserDetailsService } from '../users/user-details-service.js';
import { checkUserDetails, type UserDetails } from '../users/user-details.js';
import { noteLoadedBy } from '../users/user-origin.js';
import {
  BadCredentialsException,
  CompromisedPasswordException,
  InternalAuthenticationServiceException,
  UsernameNotFoundException,
  type AuthenticationException,
} from './authentication-exceptions.js';
import { AuthenticationProvider } from './authentication-provider.js';
import { isKindOf, type Authentication, type AuthenticationType } from './authentication.js';
import type { CompromisedPasswordChecker } from './compromised-password-checker.js';
import { DecoyPassword } from './decoy-password.js';
import { currentObserver, observed } from './login-observer.js';
import { UsernamePasswordAuthenticationToken } from './username-password-authentication-token.js';

/** What a `DaoAuthenticationProvider` takes beside its users. Each is also a property of it. */
export interface DaoAuthenticationProviderOptions {
  /** The delegating encoder unless set. */
  passwordEncoder?: PasswordEncoder;
  /** With it, an outdated hash is replaced at the user's next login. */
  userDetailsPasswordService?: UserDetailsPasswordService;
  compromisedPasswordChecker?: CompromisedPasswordChecker;
  userCache?: UserCache;
  /** Whether an unknown name is reported as bad credentials. True unless set. */
  hideUserNotFoundExceptions?: boolean;
  /** Gets the hints about unreadable hashes and failed upgrades. */
  logger?: Logger;
}

/** Logs a user in by name and password, against a `UserDetailsService`. Every refusal costs one password check. */
export class DaoAuthenticationProvider extends AuthenticationProvider {
  passwordEncoder: PasswordEncoder;
  userDetailsPasswordService: UserDetailsPasswordService | undefined;
  compromisedPasswordChecker: CompromisedPasswordChecker | undefined;
  userCache: UserCache | undefined;
  hideUserNotFoundExceptions: boolean;
  logger: Logger | undefined;
  #decoy: DecoyPassword | undefined;

  constructor(
    public userDetailsService: UserDetailsService,
    options: DaoAuthenticationProviderOptions = {},
  ) {
    super();
    if (typeof userDetailsService?.loadUserByUsername !== 'function') {
      throw new HaricotError('NOT_A_USER_DETAILS_SERVICE', 'a DaoAuthenticationProvider was given no users', {
        action: 'Pass a UserDetailsService first: an object with the method loadUserByUsername(username).',
      });
    }
    this.passwordEncoder = options.passwordEncoder ?? PasswordEncoderFactories.createDelegatingPasswordEncoder();
    this.userDetailsPasswordService = options.userDetailsPasswordService;
    this.compromisedPasswordChecker = options.compromisedPasswordChecker;
    this.userCache = options.userCache;
    this.hideUserNotFoundExceptions = options.hideUserNotFoundExceptions ?? true;
    this.logger = options.logger;
  }

  supports(type: AuthenticationType): boolean {
    return isKindOf(type, UsernamePasswordAuthenticationToken);
  }

  async authenticate({ name, credentials: password, details }: Authentication): Promise<Authentication> {
    if (typeof password !== 'string') throw new BadCredentialsException();

    const user = await this.#verifiedUser(name, password);
    if (this.compromisedPasswordChecker && (await this.compromisedPasswordChecker.check(password)).compromised) {
      throw new CompromisedPasswordException();
    }

    const principal = await this.#upgraded(user, name, password);
    noteLoadedBy(this.userDetailsService, principal);
    const result = UsernamePasswordAuthenticationToken.authenticated(principal, password, principal.authorities);
    result.details = details;
    return result;
  }

  async #verifiedUser(username: string, password: string): Promise<UserDetails> {
    const cached = await this.userCache?.getUserFromCache(username);
    let matches = false;
    if (cached) {
      matches = await this.#matches(cached, password);
      if (!refusalOf(cached, matches)) return cached;
      // The entry may be stale, so only the store can refuse.
      await this.userCache?.removeUserFromCache(cached.username);
    }

    const user = await this.#load(username);
    if (!cached || (user && user.password !== cached.password)) matches = await this.#matches(user, password);
    if (!user) throw this.hideUserNotFoundExceptions ? new BadCredentialsException() : new UsernameNotFoundException();

    const refusal = refusalOf(user, matches);
    if (refusal) throw refusal;
    await this.userCache?.putUserInCache(user);
    return user;
  }

  async #load(username: string): Promise<UserDetails | undefined> {
    try {
      const users = this.userDetailsService;
      const user = (await observed('user service', users, () => users.loadUserByUsername(username))) ?? undefined;
      if (user !== undefined) checkUserDetails(user);
      return user;
    } catch (error) {
      if (error instanceof UsernameNotFoundException) return undefined;
      if (error instanceof InternalAuthenticationServiceException || isUnavailable(error)) throw error;
      // The store's own message may hold a query and its values, so it travels as the cause only.
      throw new InternalAuthenticationServiceException(undefined, { cause: error });
    }
  }

  async #matches(user: UserDetails | undefined, password: string): Promise<boolean> {
    const encoder = this.passwordEncoder;
    if (this.#decoy?.encoder !== encoder) this.#decoy = new DecoyPassword(encoder);
    const decoy = this.#decoy;

    const hash = user?.password;
    if (user && this.#isReadable(hash)) {
      try {
        const matches = (await observed('encoder', encoder, () => encoder.matches(password, hash))) === true;
        decoy.imitate(hash);
        return matches;
      } catch (error) {
        // A 500 for some names only would tell a visitor that they exist.
        if (!(error instanceof HaricotError) || error.code !== 'MISSING_PACKAGE') throw error;
        this.logger?.warn(`User ${JSON.stringify(user.username)} cannot log in: ${error.description}. ${error.action}`);
      }
    } else if (user) {
      this.logger?.warn(
        `User ${JSON.stringify(user.username)} cannot log in: the stored password is missing, cut short, too ` +
          'costly to check, or not of a kind that the PasswordEncoder reads. Store what encode() returns. The ' +
          'default encoder needs an id in front, such as {bcrypt}, or {noop} for plain text.',
      );
    }
    await observed('encoder', encoder, () => decoy.check(password));
    return false;
  }

  // An encoder written in JavaScript may have `encode` and `matches` only, hence the optional calls here and below.
  #isReadable(hash: unknown): hash is string {
    return typeof hash === 'string' && hash !== '' && (this.passwordEncoder.canRead?.(hash) ?? true);
  }

  async #upgraded(user: UserDetails, username: string, password: string): Promise<UserDetails> {
    const { passwordEncoder, userDetailsPasswordService } = this;
    const outdated = user.password;
    if (!userDetailsPasswordService || !passwordEncoder.upgradeEncoding?.(outdated)) return user;
    // A traced login leaves the stored hash alone.
    if (currentObserver()) return user;
    try {
      const encoded = await passwordEncoder.encode(password);
      if (!this.#isReadable(encoded)) throw new TypeError('The encoder cannot read its own hash.');
      await this.userCache?.removeUserFromCache(user.username);

      // Hashing takes a while, and a password that was changed meanwhile must not be changed back.
      // A service that compares `outdated` closes the gap that is left.
      const current = await this.#load(username);
      if (!current || current.password !== outdated) return user;

      const updated = await userDetailsPasswordService.updatePassword(current, encoded, outdated ?? undefined);
      return updated?.username === user.username && Array.isArray(updated.authorities) ? updated : user;
    } catch (error) {
      // Not the error's message: a database driver repeats the query in it, with the hash.
      const { code, name } = Object(error) as { code?: string; name?: string };
      const reason = error instanceof HaricotError && code === 'MISSING_PACKAGE' ? error.description : (code ?? name);
      this.logger?.warn(
        `The password hash of user ${JSON.stringify(user.username)} could not be upgraded (${reason}). ` +
          'The old one stays, and the next login tries again.',
      );
      return user;
    }
  }
}

// Spring's order: the account's state first, and an expired password only to someone who knows it.
function refusalOf(user: UserDetails, matches: boolean): AuthenticationException | undefined {
  return accountRefusal(user) ?? (matches ? credentialsRefusal(user) : new BadCredentialsException());
}

// An outage is no failed login, and keeps its status on the way to the visitor.
function isUnavailable(error: unknown): boolean {
  return (error as { status?: unknown } | null | undefined)?.status === 503;
}
