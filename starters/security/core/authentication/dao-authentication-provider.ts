import { type Awaitable, HaricotError, type Logger } from 'haricot';
import { PasswordEncoderFactories } from '../../crypto/password-encoder-factories.js';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';
import { SecurityContextHolder } from '../context/security-context-holder.js';
import type { SelfDescription } from '../self-description.js';
import type { UserCache, UserDetailsPasswordService, UserDetailsService } from '../users/user-details-service.js';
import { checkUserDetails, type UserDetails } from '../users/user-details.js';
import { noteLoadedBy } from '../users/user-origin.js';
import { AbandonableLogin } from './abandonable-login.js';
import { AbstractUserDetailsAuthenticationProvider } from './abstract-user-details-authentication-provider.js';
import {
  AuthenticationException,
  BadCredentialsException,
  CompromisedPasswordException,
  InternalAuthenticationServiceException,
  UsernameNotFoundException,
} from './authentication-exceptions.js';
import type { Authentication } from './authentication.js';
import { DecoyPassword } from './decoy-password.js';
import { observed } from './login-observer.js';
import { PasswordAttempt } from './password-attempt.js';
import type { CachedLogin } from './password-cache.js';
import type { UsernamePasswordAuthenticationToken } from './username-password-authentication-token.js';

/** Checks whether a password has leaked. It is asked at a login only after the password has matched. */
export abstract class CompromisedPasswordChecker {
  abstract check(password: string): Awaitable<{ compromised: boolean }>;
}

/** The options of a `DaoAuthenticationProvider`. Each is also a property of it. */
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

/** The user service of a provider that was created without one, until `setUserDetailsService` is called. */
const NO_USERS: UserDetailsService = {
  loadUserByUsername() {
    throw noUserDetailsService();
  },
};

/** Logs a user in by name and password, against a `UserDetailsService`. Every failed login costs one password check. */
export class DaoAuthenticationProvider extends AbstractUserDetailsAuthenticationProvider {
  userDetailsService = NO_USERS;
  passwordEncoder: PasswordEncoder;
  userDetailsPasswordService: UserDetailsPasswordService | undefined;
  compromisedPasswordChecker: CompromisedPasswordChecker | undefined;
  logger: Logger | undefined;
  #decoy: DecoyPassword | undefined;
  /** The logins that are inside `additionalAuthenticationChecks`, with their users. */
  readonly #checking = new Map<PasswordAttempt, UserDetails>();

  /** Without arguments, call `setUserDetailsService` before the first login. */
  constructor(...args: [] | [userDetailsService: UserDetailsService, options?: DaoAuthenticationProviderOptions]) {
    super();
    const [users, options = {}] = args;
    if (args.length > 0) this.userDetailsService = checkedService(users);
    this.passwordEncoder = options.passwordEncoder ?? PasswordEncoderFactories.createDelegatingPasswordEncoder();
    this.userDetailsPasswordService = options.userDetailsPasswordService;
    this.compromisedPasswordChecker = options.compromisedPasswordChecker;
    this.userCache = options.userCache;
    this.hideUserNotFoundExceptions = options.hideUserNotFoundExceptions ?? true;
    this.logger = options.logger;
  }

  override async authenticate(request: Authentication): Promise<Authentication> {
    const { credentials: password } = request;
    if (typeof password !== 'string') throw new BadCredentialsException();

    // An override may test the password without a hash. This holds for every name, or the counts would show which exist.
    if (this.additionalAuthenticationChecks !== DaoAuthenticationProvider.prototype.additionalAuthenticationChecks) {
      AbandonableLogin.current()?.commit();
    }
    const attempt = new PasswordAttempt(request);
    try {
      return await super.authenticate(attempt.token);
    } catch (error) {
      // An unknown name, a locked account and a hook's own failure take as long as a wrong password.
      const isFailedLogin =
        error instanceof AuthenticationException && !(error instanceof InternalAuthenticationServiceException);
      const wasHashed = attempt.comparison && !attempt.cached?.skippedHash;
      if (isFailedLogin && !wasHashed) await this.#matches(undefined, password);
      throw error;
    }
  }

  /** Asks the user service. It throws `UsernameNotFoundException` for an unknown name. */
  protected retrieveUser(
    username: string,
    _authentication: UsernamePasswordAuthenticationToken,
  ): Awaitable<UserDetails | null | undefined> {
    return this.#load(username).then((user) => user ?? Promise.reject(new UsernameNotFoundException()));
  }

  /** Compares the password with the stored hash. An override that adds a check calls this too. */
  protected additionalAuthenticationChecks(user: UserDetails, token: UsernamePasswordAuthenticationToken): unknown {
    const attempt = PasswordAttempt.of(token);
    if (attempt) return PasswordAttempt.watch(this.#checkPassword(user, token.credentials, attempt), [attempt]);
    // A hook has passed a token of its own, such as one without a code that was typed after the password. Its login is
    // among those that are checking this user.
    const candidates = [...this.#checking].filter(([, each]) => each.username === user.username).map(([each]) => each);
    const own = candidates.length === 1 ? candidates[0]! : new PasswordAttempt(token);
    const check = this.#checkPassword(user, token.credentials, own);
    return PasswordAttempt.watch(check, candidates);
  }

  /** @internal */
  protected override async runAdditionalChecks(user: UserDetails, token: Authentication): Promise<void> {
    const attempt = PasswordAttempt.of(token)!;
    attempt.wasPasswordRead = false;
    this.#checking.set(attempt, user);
    try {
      await super.runAdditionalChecks(user, token);
    } finally {
      this.#checking.delete(attempt);
      await attempt.awaitIgnoredChecks();
    }
    // An override that adds a check and forgets `super` must not accept every password.
    if (!attempt.wasPasswordRead) await this.#checkPassword(user, token.credentials, attempt);
  }

  /** @internal */
  protected override async beforeSuccessAuthentication(user: UserDetails, token: Authentication): Promise<UserDetails> {
    const { comparison } = PasswordAttempt.of(token)!;
    // A hook may have accepted something else than the stored password, and that must never become the new hash.
    const matched = comparison?.matches && comparison.hash === user.password ? comparison.password : undefined;
    const checker = this.compromisedPasswordChecker;
    if (checker && (await checker.check(matched ?? (token.credentials as string))).compromised) {
      throw new CompromisedPasswordException();
    }
    const principal = matched === undefined ? user : await this.#upgraded(user, token.name, matched);
    if (this.#retrievesFromService) noteLoadedBy(this.userDetailsService, principal);
    return principal;
  }

  /** @internal Whether every login must fail, because `setUserDetailsService` was never called. */
  get lacksUsers(): boolean {
    return this.userDetailsService === NO_USERS && this.#retrievesFromService;
  }

  describe(): SelfDescription {
    return {
      parts: [
        { role: 'user service', object: this.userDetailsService, contract: 'UserDetailsService' },
        { role: 'encoder', object: this.passwordEncoder, contract: 'PasswordEncoder' },
      ],
    };
  }

  getUserDetailsService(): UserDetailsService {
    return this.userDetailsService;
  }

  setUserDetailsService(users: UserDetailsService): void {
    this.userDetailsService = checkedService(users);
  }

  getPasswordEncoder(): PasswordEncoder {
    return this.passwordEncoder;
  }

  setPasswordEncoder(encoder: PasswordEncoder): void {
    this.passwordEncoder = encoder;
  }

  setUserDetailsPasswordService(service: UserDetailsPasswordService): void {
    this.userDetailsPasswordService = service;
  }

  setCompromisedPasswordChecker(checker: CompromisedPasswordChecker): void {
    this.compromisedPasswordChecker = checker;
  }

  get #retrievesFromService(): boolean {
    return this.retrieveUser === DaoAuthenticationProvider.prototype.retrieveUser;
  }

  async #checkPassword(user: UserDetails, password: unknown, attempt: PasswordAttempt): Promise<void> {
    if (typeof password !== 'string') throw new BadCredentialsException();
    const hash = user.password;
    let { comparison } = attempt;
    if (comparison?.password !== password || comparison.hash !== hash) {
      const matches = await this.#matches(user, password, attempt.cached);
      attempt.comparison = comparison = { password, hash, matches };
    }
    if (!comparison.matches) throw new BadCredentialsException();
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

  async #matches(user: UserDetails | undefined, password: string, cached?: CachedLogin): Promise<boolean> {
    const encoder = this.passwordEncoder;
    if (this.#decoy?.encoder !== encoder) this.#decoy = new DecoyPassword(encoder);
    const decoy = this.#decoy;

    const hash = user?.password;
    if (user && this.#isReadable(hash)) {
      try {
        const check = (): Awaitable<boolean> =>
          cached ? cached.matches(encoder, password, hash) : encoder.matches(password, hash);
        const matches = (await observed('encoder', encoder, check)) === true;
        if (!cached?.skippedHash) decoy.imitate(hash);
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
    if (SecurityContextHolder.context.dryRun) return user;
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

function checkedService(users: UserDetailsService | undefined): UserDetailsService {
  if (typeof users?.loadUserByUsername !== 'function') throw noUserDetailsService();
  return users;
}

function noUserDetailsService(): HaricotError {
  return new HaricotError('NOT_A_USER_DETAILS_SERVICE', 'a DaoAuthenticationProvider was given no users', {
    action: 'Pass a UserDetailsService first: an object with the method loadUserByUsername(username).',
  });
}

// An outage is not a failed login, and keeps its status on the way to the visitor.
function isUnavailable(error: unknown): boolean {
  return (error as { status?: unknown } | null | undefined)?.status === 503;
}
