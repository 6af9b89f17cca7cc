import { randomBytes } from 'node:crypto';
import { HaricotError, type Awaitable } from 'haricot';
import { digest } from './digest.js';
import type { Deadline, SessionStore } from './session-store.js';

/**
 * Values that work once, such as login codes, in every process that shares the `SessionStore`.
 *
 * @example
 * ```ts
 * await values.put(`sms:${username}`, code, 300_000);
 * const expected = await values.take(`sms:${username}`);
 * ```
 */
export abstract class OneTimeValues {
  /** Stores a value for `ttlMillis`, in place of an earlier one of that key. */
  abstract put(key: string, value: string, ttlMillis: number): Awaitable<void>;

  /** Reads a value without spending it: for a dry run, or a link that is only opened. Only `take` may admit a user. */
  abstract peek(key: string): Awaitable<string | undefined>;

  /** Removes a value and returns it. Of simultaneous callers, one gets the value and the others `undefined`. */
  abstract take(key: string): Awaitable<string | undefined>;
}

/** `OneTimeValues` as a store has them, with deadlines. */
export type StoredOneTimeValues = Required<Pick<SessionStore, 'put' | 'peek' | 'take'>>;

/** The store itself if it has all three operations, which are optional. */
export function oneTimeValuesOf(store: SessionStore): StoredOneTimeValues {
  const hasOwn = (['put', 'peek', 'take'] as const).every((name) => typeof store[name] === 'function');
  return hasOwn ? (store as StoredOneTimeValues) : new OneTimeRecords(store);
}

/** A value of `put`, with the time at which it expires. */
export interface OneTimeValue {
  readonly value: string;
  readonly expiresAt: number;
}

/** Checks the arguments of `put`. No error quotes the key or the value, which are often secrets. */
export function checkPut(key: string, value: string, ttlMillis: number): void {
  checkKey(key);
  if (typeof value !== 'string') {
    throw invalidOneTimeValue(`must be a string, but got ${typeof value}`, 'Convert it with JSON.stringify().');
  }
  if (!Number.isSafeInteger(ttlMillis) || ttlMillis <= 0) {
    const got = typeof ttlMillis === 'number' ? ttlMillis : typeof ttlMillis;
    throw invalidOneTimeValue(`needs a time to live, but got ${got}`, 'Give whole milliseconds above zero.');
  }
}

export function checkKey(key: string): void {
  if (typeof key === 'string') return;
  throw invalidOneTimeValue(`needs a string as its key, but got ${typeof key}`, "Use a key such as 'sms:ada'.");
}

/** Creates the entry for the arguments of `put`. */
export function oneTimeValue(key: string, value: string, ttlMillis: number): OneTimeValue {
  checkPut(key, value, ttlMillis);
  return { value, expiresAt: Date.now() + ttlMillis };
}

/** Hashes a key. No session cookie contains a colon, so the result is never the id of a session. */
export function oneTimeId(key: string): string {
  checkKey(key);
  return digest(`once:${key}`);
}

export function invalidOneTimeValue(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_ONE_TIME_VALUE', `a one-time value ${problem}`, { action });
}

export function unexpiredValue(entry: OneTimeValue | undefined): string | undefined {
  return entry && entry.expiresAt > Date.now() ? entry.value : undefined;
}

/** The stored form has the shape of a session's value: a version, then the data. */
export function encodeOneTimeValue({ value, expiresAt }: OneTimeValue): string {
  return JSON.stringify([1, { value, expiresAt }]);
}

/** Text that is expired, damaged or of a later version counts as absent. */
export function decodeOneTimeValue(text: string | null | undefined): string | undefined {
  if (!text) return undefined;
  try {
    const [version, entry] = JSON.parse(text) as [unknown, OneTimeValue];
    return version === 1 ? unexpiredValue(entry) : undefined;
  } catch {
    return undefined;
  }
}

const FIELD = 'once';

/** The default for a store that implements only sessions: each value is a record that no cookie can name. */
class OneTimeRecords implements StoredOneTimeValues {
  constructor(private readonly store: SessionStore) {}

  async put(key: string, value: string, ttlMillis: number, deadline?: Deadline): Promise<void> {
    const values = new Map([[FIELD, encodeOneTimeValue(oneTimeValue(key, value, ttlMillis))]]);
    await this.store.create(oneTimeId(key), { values, principalName: undefined }, deadline);
  }

  async peek(key: string, deadline?: Deadline): Promise<string | undefined> {
    return this.read(oneTimeId(key), deadline);
  }

  /** Moves the record before reading it. A load followed by a delete could return one value and delete its successor. */
  async take(key: string, deadline?: Deadline): Promise<string | undefined> {
    const claimedId = randomBytes(32).toString('hex');
    if (!(await this.store.changeId(oneTimeId(key), claimedId, deadline))) return undefined;
    const value = await this.read(claimedId, deadline);
    await this.store.delete(claimedId, deadline);
    return value;
  }

  private async read(id: string, deadline?: Deadline): Promise<string | undefined> {
    return decodeOneTimeValue((await this.store.load(id, deadline))?.values.get(FIELD));
  }
}
