import { setTimeout as sleep } from 'node:timers/promises';
import type { SessionStore } from 'haricot/session';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';

/** Counts the revocations of all users, as a login does not know the stored name until its check has ended. */
const SEQUENCE = 'revocations';
/** Nothing adds to it, so reading it gives the store's time. */
const CLOCK = 'clock';
/** Far longer than any login takes. */
const DAY = 24 * 60 * 60 * 1000;
const DECADE = 3650 * DAY;
/** Times are whole milliseconds. After this pause, a revocation's time is later than that of any earlier request. */
const ROUNDING_MILLIS = 3;

/**
 * When a login began. One that is known to be a login from the start notes how many revocations there had been.
 * Any other has only `performance.now()` at its request's arrival, which is converted to the store's time.
 */
export type LoginStart = { readonly sequence: number } | { readonly arrival: number };

/** A request may expire a user's sessions and then log that user in. */
const ownRevocations = new WeakMap<SecurityContext, string[]>();

/**
 * Records calls of `expireAllSessions` in the store's counters, for the logins that have no session to expire yet.
 * A revocation is recorded before it lists sessions, and a login looks for one after it has saved its session.
 * So in any order, one of the two sees the other.
 */
export class Revocations {
  constructor(private readonly store: SessionStore) {}

  async now(): Promise<LoginStart> {
    return { sequence: await this.#read(SEQUENCE) };
  }

  count(username: string): Promise<number> {
    return this.#read(keyOf(username));
  }

  /** @param except the id of a session whose logins go on */
  async record(username: string, except: string | undefined): Promise<void> {
    const { store } = this;
    // An app may give `new SessionRegistry()` a store of its own that has no counters.
    if (typeof store.increment !== 'function') return;
    const { context } = SecurityContextHolder;
    const { count: sequence } = await store.increment(SEQUENCE, 1, DECADE);
    const { count: number } = await store.increment(keyOf(username), 1, DECADE);
    const entry = keyOf(username, number);
    ownRevocations.set(context, [...(ownRevocations.get(context) ?? []), entry]);
    if (except !== undefined) await this.#write(`except:${except}:${entry}`, 1);
    await this.#write(`sequence:${entry}`, sequence);
    await sleep(ROUNDING_MILLIS);
    await this.#write(`time:${entry}`, await this.#time());
  }

  /** Whether another request than that of `context` has revoked the user's sessions since `start`. */
  async revokedSince(
    start: LoginStart,
    username: string,
    context: SecurityContext,
    sessionId: string | undefined,
  ): Promise<boolean> {
    for (let number = await this.#read(keyOf(username)); number > 0; number--) {
      const entry = keyOf(username, number);
      if (ownRevocations.get(context)?.includes(entry)) continue;
      if (!(await this.#isAfter(entry, start))) return false;
      if (sessionId === undefined || (await this.#read(`except:${sessionId}:${entry}`)) === 0) return true;
    }
    return false;
  }

  async #isAfter(entry: string, start: LoginStart): Promise<boolean> {
    if ('sequence' in start) {
      const sequence = await this.#read(`sequence:${entry}`);
      // A store that has evicted the sequence must not lock the user out.
      return sequence > start.sequence && sequence <= (await this.#read(SEQUENCE));
    }
    const time = await this.#read(`time:${entry}`);
    if (time === 0) return false;
    const elapsed = Math.floor(performance.now() - start.arrival);
    return time > (await this.#time()) - elapsed;
  }

  async #time(): Promise<number> {
    return Math.floor((await this.store.increment(CLOCK, 0, DAY)).windowEnd);
  }

  async #read(key: string): Promise<number> {
    return (await this.store.increment(key, 0, DAY)).count;
  }

  /** The reset is for a store that has evicted the user's count, so that a number is used again. */
  async #write(key: string, value: number): Promise<void> {
    await this.store.increment(key, -Infinity, DAY);
    await this.store.increment(key, value, DAY);
  }
}

function keyOf(username: string, number: number | 'count' = 'count'): string {
  return `revocation:${number}:${username.toLowerCase()}`;
}
