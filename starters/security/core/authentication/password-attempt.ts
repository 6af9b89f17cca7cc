import type { Authentication } from './authentication.js';
import { CachedLogin } from './password-cache.js';

const attempts = new WeakMap<Authentication, PasswordAttempt>();

/** A promise that knows whether anybody has asked for its result. */
class WatchedPromise extends Promise<void> {
  static override readonly [Symbol.species] = Promise;
  isAwaited = false;

  override then<A = void, B = never>(
    onFulfilled?: ((value: void) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onFulfilled, onRejected);
  }
}

/**
 * What has happened to the password in one login. A subclass's hooks may skip the password check or forget to await
 * it, and `DaoAuthenticationProvider` reads this record to stay safe all the same.
 */
export class PasswordAttempt {
  /** The token to give the hooks. */
  readonly token: Authentication;
  /** Whether a hook has read the password. If none has, none can have checked it. */
  wasPasswordRead = false;
  /** The latest comparison. A cached user and the stored one usually have the same hash, which is compared once. */
  comparison: { readonly password: string; readonly hash: unknown; readonly matches: boolean } | undefined;
  /** Present if the login may use a cache of recent matches. */
  readonly cached: CachedLogin | undefined;
  readonly #checks: WatchedPromise[] = [];

  constructor(request: Authentication) {
    this.cached = CachedLogin.of(request);
    this.token = new Proxy(request, {
      get: (target, key, receiver): unknown => {
        if (key === 'credentials') this.wasPasswordRead = true;
        // A method such as getCredentials() runs on the proxy, and so is noticed too.
        return Reflect.get(target, key, key === 'credentials' || key === 'name' ? target : receiver);
      },
    });
    attempts.set(this.token, this);
  }

  static of(token: Authentication): PasswordAttempt | undefined {
    return attempts.get(token);
  }

  /** Returns the check for a hook to await. If none does, each of these logins waits for it. */
  static watch(check: Promise<void>, logins: readonly PasswordAttempt[]): Promise<void> {
    const watched = new WatchedPromise((resolve) => resolve(check));
    // If the hook ignores it, its rejection must not end the process.
    void Promise.prototype.then.call(watched, undefined, () => {});
    for (const login of logins) login.#checks.push(watched);
    return watched;
  }

  /** Waits for the checks that a hook started and ignored, as code ported from Java does. */
  async awaitIgnoredChecks(): Promise<void> {
    for (const check of this.#checks.splice(0)) {
      // This does not count as awaiting it, because another login may be waiting for the same check.
      if (!check.isAwaited) await Promise.prototype.then.call(check);
    }
  }
}
