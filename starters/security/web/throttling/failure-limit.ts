import { setTimeout as sleep } from 'node:timers/promises';
import type { Counter, SessionStore } from 'haricot/session';
import { WaitingLines } from './waiting-lines.js';

/**
 * Too many logins have failed for this account or from this address, so the credentials were not checked.
 * It is not an `AuthenticationException`: unless it is caught, the response is 429 and `Retry-After`.
 */
export class LoginThrottledError extends Error {
  override readonly name = 'LoginThrottledError';
  readonly status = 429;
  readonly headers: { 'Retry-After': string };

  /** @param counted what there were too many of, by default `failed logins` */
  constructor(
    readonly retryAfterSeconds: number,
    counted?: string,
  ) {
    super(throttledMessage(retryAfterSeconds, counted));
    this.headers = { 'Retry-After': String(retryAfterSeconds) };
  }
}

export function throttledMessage(seconds: number, counted = 'failed logins'): string {
  return `Too many ${counted}. Try again in ${inWords(seconds)}.`;
}

function inWords(seconds: number): string {
  if (seconds > 90) return `${Math.ceil(seconds / 60)} minutes`;
  return seconds === 1 ? '1 second' : `${seconds} seconds`;
}

/** How many logins may fail, in a window that opens at the first failure. */
export interface ThrottlingLimit {
  readonly maxFailures: number;
  readonly windowSeconds: number;
}

/** How long new checks go to one of the two counters. A dead process's places are free after twice this time. */
const SHIFT_MILLIS = 30_000;
const LONGEST_PAUSE_MILLIS = 50;
const RETRY_MILLIS = 250;

type Leave = () => Promise<void>;

/**
 * One limit, kept for each key. A check takes a place, and there are as many places as failures left. So parallel
 * guesses cannot pass the limit, and a login that finds no place waits to learn how the others end.
 */
export class FailureLimit {
  readonly #lines = new WaitingLines();

  constructor(
    private readonly store: SessionStore,
    readonly kind: 'account' | 'address',
    readonly limit: ThrottlingLimit,
  ) {}

  get description(): string {
    return `by ${this.kind}: ${this.limit.maxFailures} failures in ${this.limit.windowSeconds} seconds`;
  }

  /** Resolves to the failures that the key has left, and rejects if it has none. */
  async failuresLeft(key: string): Promise<number> {
    const { count, windowEnd } = await this.#addFailures(key, 0);
    if (count < this.limit.maxFailures) return this.limit.maxFailures - count;
    throw new LoginThrottledError(Math.max(1, Math.ceil((windowEnd - Date.now()) / 1000)));
  }

  /** Runs `check` once it has a place, and counts its error if that is a failure. */
  async guard<T>(key: string, check: () => Promise<T>, isFailure: (error: unknown) => boolean): Promise<T> {
    // A throttled login writes nothing, and does not queue.
    await this.failuresLeft(key);
    const leave = await this.#lines.join(key, () => this.#waitForPlace(key));
    try {
      return await check();
    } catch (error) {
      if (isFailure(error)) await this.#addFailures(key, 1);
      throw error;
    } finally {
      await leave();
    }
  }

  /** It asks again and again, as the places may be held in other processes. */
  async #waitForPlace(key: string): Promise<Leave> {
    for (let pause = 2; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
      const leave = await this.#takePlace(key);
      if (leave) return leave;
      await sleep(pause * (0.5 + Math.random()));
    }
  }

  /** Two counters take shifts. A single one that is never idle would expire, and forget the checks under way. */
  async #takePlace(key: string): Promise<Leave | undefined> {
    const shift = Math.floor(Date.now() / SHIFT_MILLIS) % 2;
    const own = await this.#addChecks(key, shift, 1);
    const free = async (): Promise<void> => {
      if (Date.now() < own.windowEnd) await this.#addChecks(key, shift, -1);
    };
    const leave: Leave = () =>
      free().catch((error: unknown) => {
        void retryUntilDone(free);
        throw error;
      });
    let hasPlace = false;
    try {
      const other = await this.#addChecks(key, 1 - shift, 0);
      // Failures are read last and written first, so a check that ends meanwhile is in one count or in both.
      hasPlace = own.count + other.count <= (await this.failuresLeft(key));
      return hasPlace ? leave : undefined;
    } finally {
      if (!hasPlace) await leave();
    }
  }

  async #addFailures(key: string, amount: number): Promise<Counter> {
    return this.store.increment(this.#counter('failures', key), amount, this.limit.windowSeconds * 1000);
  }

  async #addChecks(key: string, shift: number, amount: number): Promise<Counter> {
    return this.store.increment(this.#counter(`checks${shift}`, key), amount, 2 * SHIFT_MILLIS);
  }

  /** Chains with the same window share their counts. */
  #counter(name: string, key: string): string {
    return `login:${name}:${this.kind}:${this.limit.windowSeconds}:${key}`;
  }
}

/** A store that restarts keeps its counts, so a place that could not be freed during the outage is freed after it. */
async function retryUntilDone(free: () => Promise<void>): Promise<void> {
  for (;;) {
    await sleep(RETRY_MILLIS * (1 + Math.random()), undefined, { ref: false });
    try {
      return await free();
    } catch {
      // It ends at the latest with the counter's window, when there is nothing left to free.
    }
  }
}
