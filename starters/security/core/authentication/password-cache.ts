import { createHmac, generateKeySync, type KeyObject } from 'node:crypto';
import type { Awaitable } from 'haricot';
import { builtInHasher } from '../../crypto/built-in-encoders.js';
import { inTurn } from '../../crypto/hashing-pool.js';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';
import { runInScope } from '../context/current-scope.js';
import { AbandonableLogin } from './abandonable-login.js';
import type { Authentication } from './authentication.js';

const MAX_ENTRIES = 10_000;

const logins = new WeakMap<Authentication, CachedLogin>();

/** Remembers for a short time that a password matched a stored hash. It holds an HMAC of the two, and neither of them. */
export class PasswordCache {
  /** A key for each encoder, because two with different secrets disagree about one stored hash. */
  readonly #keys = new WeakMap<PasswordEncoder, KeyObject>();
  /** Each digest, oldest first, with the timer that removes it. */
  readonly #entries = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly millis: number,
    private readonly capacity = MAX_ENTRIES,
  ) {}

  digest(hasher: PasswordEncoder, hash: string, password: string): string {
    let key = this.#keys.get(hasher);
    if (!key) this.#keys.set(hasher, (key = generateKeySync('hmac', { length: 256 })));
    return createHmac('sha256', key)
      .update(JSON.stringify([hash, password]))
      .digest('base64');
  }

  has(digest: string): boolean {
    return this.#entries.has(digest);
  }

  add(digest: string): void {
    if (this.has(digest)) return;
    if (this.#entries.size >= this.capacity) this.#remove(this.#entries.keys().next().value!);
    // Outside the request's scope, or the timer would keep its user in memory.
    const timer = runInScope(undefined, () => setTimeout(() => this.#remove(digest), this.millis));
    this.#entries.set(digest, timer.unref());
  }

  #remove(digest: string): void {
    clearTimeout(this.#entries.get(digest));
    this.#entries.delete(digest);
  }
}

/** One login's use of a cache. A token that has none, such as a form's, always has its password hashed. */
export class CachedLogin {
  /** Whether the cache stood in for the latest hash. */
  skippedHash = false;
  #matched: string | undefined;

  constructor(
    private readonly cache: PasswordCache,
    token: Authentication,
  ) {
    logins.set(token, this);
  }

  static of(token: Authentication): CachedLogin | undefined {
    return logins.get(token);
  }

  /**
   * Like `encoder.matches`. The cache is read only when the hash is due to start. Read earlier, it would tell a right
   * guess from a wrong one that a full queue refuses or that its client abandons, and throttling counts neither.
   * Parallel first requests also find there what the earliest has left.
   */
  matches(encoder: PasswordEncoder, password: string, hash: string): Awaitable<boolean> {
    this.skippedHash = false;
    const hasher = builtInHasher(encoder, hash);
    if (!hasher) return encoder.matches(password, hash);
    const digest = this.cache.digest(hasher, hash, password);
    return inTurn(AbandonableLogin.current(), async () => {
      this.skippedHash = this.cache.has(digest);
      if (this.skippedHash) return true;
      const matches = await encoder.matches(password, hash);
      if (matches) this.#matched = digest;
      return matches;
    });
  }

  /** Call it once the whole login has succeeded: a quick refusal would give away that the password was right. */
  remember(): void {
    if (this.#matched !== undefined) this.cache.add(this.#matched);
  }
}
