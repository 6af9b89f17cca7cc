import { inspect } from 'node:util';
import type { PasswordCheck } from '../../crypto/password-check.js';
import { withoutPasswordHash, type Authentication } from '../authentication/authentication.js';
import { warnOfIgnoredGetters } from '../authentication/ignored-overrides.js';
import type { LoginObserver } from '../authentication/login-observer.js';
import { isAuthenticated } from '../authentication/trust.js';
import { currentScope, runInScope } from './current-scope.js';
import { copyToken } from './deep-copy.js';
import { isolateSharedSources } from './shared-sources.js';

/** Holds who is acting, for one request or one job. A request's context keeps a deep copy of the token it is given. */
export class SecurityContext {
  /** An own property, unlike a class's accessor, is seen by spread, `structuredClone` and deep comparison. */
  static readonly #property: PropertyDescriptor & ThisType<SecurityContext> = {
    enumerable: true,
    configurable: true,
    get() {
      return this.#authentication;
    },
    set(token: Authentication | undefined) {
      this.#authentication = token && this.#ofRequest && token !== this.#authentication ? this.#admit(token) : token;
    },
  };

  declare authentication: Authentication | undefined;
  #authentication: Authentication | undefined;
  #ofRequest = false;
  #loginObserver: LoginObserver | undefined;
  #unawaitedChecks: Set<PasswordCheck> | undefined;

  constructor(authentication: Authentication | undefined = undefined) {
    this.#authentication = authentication;
    Object.defineProperty(this, 'authentication', SecurityContext.#property);
  }

  /** The same as reading `authentication`, under Spring's name. */
  getAuthentication(): Authentication | undefined {
    return this.authentication;
  }

  /** The same as assigning `authentication`, under Spring's name. */
  setAuthentication(authentication: Authentication | null | undefined): void {
    this.authentication = authentication ?? undefined;
  }

  /** Whether `trace()` sent the request. A login mechanism then checks as usual, but spends, sends and stores nothing. */
  get dryRun(): boolean {
    return this.#loginObserver !== undefined;
  }

  /** @internal Records the calls of a login, in a dry run. */
  get loginObserver(): LoginObserver | undefined {
    return this.#loginObserver;
  }

  /** @internal */
  startDryRun(observer: LoginObserver): void {
    this.#loginObserver = observer;
  }

  /** @internal Whether this is a request's own context. */
  get ofRequest(): boolean {
    return this.#ofRequest;
  }

  /** @internal */
  set ofRequest(value: boolean) {
    this.#ofRequest = value;
  }

  /** @internal The password checks that were started in this context, and that nobody has awaited yet. */
  get unawaitedChecks(): Set<PasswordCheck> {
    return (this.#unawaitedChecks ??= new Set());
  }

  #admit(token: Authentication): Authentication {
    // A filter of the app's own may log a user in by assignment, with no manager to refuse it.
    const [check] = this.#unawaitedChecks ?? [];
    if (check && isAuthenticated(token)) throw new Error(check.refusal);
    warnOfIgnoredGetters(token);
    // Session stores, user services and caches hand the same objects to many requests, and routes change `req.user`.
    return copyToken(withoutPasswordHash(token));
  }

  /** @internal Takes a token that nothing else refers to, and so needs no copy. */
  adopt(token: Authentication): void {
    this.#authentication = token;
  }

  toJSON(): object {
    return { authentication: this.#authentication };
  }

  [inspect.custom](): object {
    return this.toJSON();
  }
}

/**
 * Gives any code the current user, across awaits and timers, with no need to pass the request along.
 *
 * @example
 * ```ts
 * const name = SecurityContextHolder.context.authentication?.name;
 * ```
 */
export const SecurityContextHolder = {
  /** The current context. Outside any `run` it is a new, empty one each time, so a write to it reaches nobody. */
  get context(): SecurityContext {
    return currentScope()?.context ?? new SecurityContext();
  },

  /** The same as `context`, under Spring's name. */
  getContext(this: void): SecurityContext {
    return SecurityContextHolder.context;
  },

  /**
   * Calls `action`. It, and the promises and timers that it starts, see `context` as the current one. The events of
   * sockets, workers and other sources that callers can share do not.
   */
  run<T>(this: void, context: SecurityContext, action: () => T): T {
    const scope = currentScope();
    if (scope?.context === context) return action();
    isolateSharedSources();
    return runInScope({ context, request: context.ofRequest ? context : scope?.request }, action);
  },
};
