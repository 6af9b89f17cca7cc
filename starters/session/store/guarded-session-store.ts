import { promised, type Awaitable } from 'haricot';
import { storeUnavailable } from '../session-errors.js';
import type { SessionProperties } from '../session-properties.js';
import { CallDeadline } from './call-deadline.js';
import { checkIncrement } from './counter.js';
import { LateWrites } from './late-writes.js';
import { MemoryCounters } from './memory-counters.js';
import {
  checkKey,
  checkPut,
  invalidOneTimeValue,
  type OneTimeValues,
  oneTimeValuesOf,
  type StoredOneTimeValues,
} from './one-time-values.js';
import {
  type Counter,
  type Deadline,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from './session-store.js';

/** How many counters a process keeps for a store that has none. */
const MAX_LOCAL_COUNTERS = 100_000;

/**
 * Wraps a store as requests use it: each call has a `Deadline` of `session.store-timeout`, and one that fails or takes
 * longer throws an error with status 503.
 */
export function guardSessionStore(store: SessionStore, { storeTimeout, timeout }: SessionProperties): SessionStore {
  return new GuardedSessionStore(store, storeTimeout.millis, timeout.millis);
}

/** What all the guards of one store must agree on. */
interface SharedState {
  readonly lateWrites: LateWrites;
  readonly counters: Pick<SessionStore, 'increment'>;
}

const sharedStates = new WeakMap<SessionStore, SharedState>();

/** Gives each call a deadline, and turns whatever fails or takes too long into an error with status 503. */
export class GuardedSessionStore extends SessionStore implements OneTimeValues {
  override readonly touchInterval: number;
  override readonly shared: boolean;
  private readonly oneTimeValues: StoredOneTimeValues;
  private readonly state: SharedState;

  constructor(
    private readonly store: SessionStore,
    private readonly limitMillis: number,
    private readonly sessionTimeoutMillis: number,
  ) {
    super();
    this.shared = store.shared;
    this.oneTimeValues = oneTimeValuesOf(store);
    this.state = sharedStates.get(store) ?? {
      lateWrites: new LateWrites((id, changes) => this.update(id, changes)),
      // A store in plain JavaScript may lack the method, and every login reads counters.
      counters: typeof store.increment === 'function' ? store : new MemoryCounters(MAX_LOCAL_COUNTERS),
    };
    sharedStates.set(store, this.state);
    // However short the timeout, a session that is in use must be refreshed before it.
    this.touchInterval = Math.min(store.touchInterval, sessionTimeoutMillis / 10);
  }

  load(id: string): Awaitable<StoredSession | undefined> {
    return this.guard((deadline) => this.store.load(id, deadline));
  }

  create(id: string, content: SessionContent): Awaitable<void> {
    return this.guard((deadline) => this.store.create(id, content, deadline));
  }

  update(id: string, changes: SessionChanges): Awaitable<boolean> {
    const { lateWrites } = this.state;
    lateWrites.record(id, changes);
    return this.guard(
      (deadline) => this.store.update(id, changes, deadline),
      (pending) => lateWrites.watch(id, changes, pending),
    );
  }

  touch(id: string): Awaitable<void> {
    return this.guard((deadline) => this.store.touch(id, deadline));
  }

  changeId(id: string, newId: string): Awaitable<boolean> {
    return this.guard((deadline) => this.store.changeId(id, newId, deadline));
  }

  delete(id: string): Awaitable<boolean> {
    return this.guard((deadline) => this.store.delete(id, deadline));
  }

  findByPrincipal(name: string): Awaitable<SessionSummary[]> {
    return this.guard((deadline) => this.store.findByPrincipal(name, deadline));
  }

  expire(id: string): Awaitable<void> {
    return this.guard((deadline) => this.store.expire(id, deadline));
  }

  increment(key: string, amount: number, windowMillis: number): Awaitable<Counter> {
    // The caller's mistake must not pass for an outage.
    checkIncrement(amount, windowMillis);
    return this.guard((deadline) => this.state.counters.increment(key, amount, windowMillis, deadline));
  }

  override put(key: string, value: string, ttlMillis: number): Awaitable<void> {
    checkPut(key, value, ttlMillis);
    if (this.oneTimeValues !== this.store && ttlMillis > this.sessionTimeoutMillis) {
      throw invalidOneTimeValue(
        `cannot last ${ttlMillis} ms in a SessionStore that drops it after session.timeout`,
        'Implement put, peek and take in your SessionStore, shorten the time to live, or raise session.timeout.',
      );
    }
    return this.guard((deadline) => this.oneTimeValues.put(key, value, ttlMillis, deadline));
  }

  override peek(key: string): Awaitable<string | undefined> {
    checkKey(key);
    return this.guard((deadline) => this.oneTimeValues.peek(key, deadline));
  }

  override take(key: string): Awaitable<string | undefined> {
    checkKey(key);
    return this.guard((deadline) => this.oneTimeValues.take(key, deadline));
  }

  /** Taking and releasing the lock are guarded. The action is not: its time and its errors are its own. */
  async withPrincipalLock<T>(name: string, action: () => Awaitable<T>): Promise<T> {
    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    let held: Awaitable<void>;
    try {
      await this.guard(
        (deadline) =>
          new Promise<void>((taken, failed) => {
            held = this.store.withPrincipalLock(name, () => (taken(), released), deadline);
            Promise.resolve(held).catch(failed);
          }),
      );
      const result = await action();
      release();
      await this.guard(() => held);
      return result;
    } finally {
      release();
    }
  }

  /**
   * Runs any call to a store under the time limit. A result that is synchronous costs neither a promise nor a timer.
   * @param onIgnored is given a call that has timed out, if the store never looked at its deadline
   */
  guard<T>(call: (deadline: Deadline) => Awaitable<T>, onIgnored?: (pending: Promise<T>) => void): Awaitable<T> {
    const deadline = new CallDeadline(this.limitMillis);
    let result: Awaitable<T>;
    try {
      result = promised(call(deadline));
    } catch (cause) {
      throw storeUnavailable('failed', cause);
    }
    if (!(result instanceof Promise)) return result;
    const pending = result;
    return new Promise<T>((resolve, reject) => {
      const timer = setTimeout(() => {
        const error = storeUnavailable(`did not respond within ${this.limitMillis} ms`);
        reject(error);
        deadline.abort(error);
        if (!deadline.observed) onIgnored?.(pending);
      }, this.limitMillis).unref();
      pending.then(
        (value) => (clearTimeout(timer), resolve(value)),
        (cause) => (clearTimeout(timer), reject(storeUnavailable('failed', cause))),
      );
    });
  }
}
