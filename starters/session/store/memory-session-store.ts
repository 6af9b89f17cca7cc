import type { Awaitable } from 'haricot';
import { KeyedLock } from './locks.js';
import { MemoryClock } from './memory-clock.js';
import { MemoryCounters } from './memory-counters.js';
import { MemoryOneTimeValues } from './memory-one-time-values.js';
import { type Linked, RecencyList } from './recency-list.js';
import {
  type Counter,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from './session-store.js';
import { applyChanges, type LoadedSession, type SessionValue, sizeOf } from './session-values.js';

interface Entry extends Linked<Entry> {
  id: string;
  values: ReadonlyMap<string, SessionValue>;
  principalName: string | undefined;
  /** By the store's own clock. */
  lastAccessedTime: number;
  expired: boolean;
}

interface MemoryLimits {
  timeoutMillis: number;
  maxAnonymous: number;
  maxAuthenticated: number;
  maxCounters: number;
  maxOneTimeValues: number;
}

/**
 * Keeps sessions in this process. Those with and without a user have a limit each, so that a flood of visitors evicts
 * nobody who is logged in. It needs no timer: each write first sweeps out what has timed out.
 */
export class MemorySessionStore extends SessionStore {
  override readonly touchInterval = 0;
  override readonly shared = false;
  private readonly byId = new Map<string, Entry>();
  /** Most users have one session, and a set of one would add a fifth to its cost. */
  private readonly byPrincipal = new Map<string, Entry | Set<Entry>>();
  private readonly anonymous: RecencyList<Entry>;
  private readonly authenticated: RecencyList<Entry>;
  private readonly clock = new MemoryClock();
  private readonly locks = new KeyedLock();
  private readonly counters: MemoryCounters;
  private readonly oneTimeValues: MemoryOneTimeValues;
  private readonly timeoutMillis: number;

  constructor({ timeoutMillis, maxAnonymous, maxAuthenticated, maxCounters, maxOneTimeValues }: MemoryLimits) {
    super();
    this.timeoutMillis = timeoutMillis;
    this.anonymous = new RecencyList(maxAnonymous);
    this.authenticated = new RecencyList(maxAuthenticated);
    this.counters = new MemoryCounters(maxCounters, this.clock);
    this.oneTimeValues = new MemoryOneTimeValues(maxOneTimeValues);
  }

  load(id: string): StoredSession | undefined {
    const session = this.loadAsKept(id);
    return session && { ...session, values: new Map([...session.values].map(([key, value]) => [key, String(value)])) };
  }

  /** As `load`, but a snapshot is not turned into text. */
  loadAsKept(id: string): LoadedSession | undefined {
    const entry = this.live(id);
    if (!entry) return undefined;
    const { values, principalName, lastAccessedTime, expired } = entry;
    // Not the caller's id, which is a slice of the Cookie header and would keep all of that alive.
    return { id: entry.id, values, principalName, lastAccessedTime: lastAccessedTime - this.clock.lead, expired };
  }

  create(id: string, { values, principalName }: SessionContent): void {
    this.delete(id);
    this.add({
      id,
      values,
      principalName,
      lastAccessedTime: 0,
      expired: false,
      weight: 0,
      older: undefined,
      newer: undefined,
    });
  }

  update(id: string, changes: SessionChanges): boolean {
    return this.rewrite(id, (entry) => {
      entry.values = applyChanges(entry.values, changes);
      if (changes.principalName !== undefined) entry.principalName = changes.principalName ?? undefined;
    });
  }

  touch(id: string): void {
    const now = this.clock.now();
    const entry = this.live(id, now);
    if (!entry) return;
    entry.lastAccessedTime = now;
    const list = this.listOf(entry);
    list.remove(entry);
    list.add(entry);
  }

  changeId(id: string, newId: string): boolean {
    return this.rewrite(id, (entry) => (entry.id = newId));
  }

  delete(id: string): boolean {
    const entry = this.live(id);
    if (entry) this.remove(entry);
    return entry !== undefined;
  }

  findByPrincipal(name: string): SessionSummary[] {
    const found = this.byPrincipal.get(name.toLowerCase());
    if (!found) return [];
    return (found instanceof Set ? [...found] : [found])
      .filter(({ id }) => this.live(id))
      .map(({ id, lastAccessedTime, expired }) => ({
        id,
        lastAccessedTime: lastAccessedTime - this.clock.lead,
        expired,
      }));
  }

  expire(id: string): void {
    const entry = this.live(id);
    if (entry) entry.expired = true;
  }

  withPrincipalLock<T>(name: string, action: () => Awaitable<T>): Promise<T> {
    return this.locks.run(name.toLowerCase(), action);
  }

  increment(key: string, amount: number, windowMillis: number): Counter {
    return this.counters.increment(key, amount, windowMillis);
  }

  override put(key: string, value: string, ttlMillis: number): void {
    this.oneTimeValues.put(key, value, ttlMillis);
  }

  override peek(key: string): string | undefined {
    return this.oneTimeValues.peek(key);
  }

  override take(key: string): string | undefined {
    return this.oneTimeValues.take(key);
  }

  private live(id: string, now = this.clock.now()): Entry | undefined {
    const entry = this.byId.get(id);
    if (!entry || !this.timedOut(entry, now)) return entry;
    this.remove(entry);
    return undefined;
  }

  private timedOut(entry: Entry, now: number): boolean {
    return now - entry.lastAccessedTime >= this.timeoutMillis;
  }

  private listOf(entry: Entry): RecencyList<Entry> {
    return entry.principalName === undefined ? this.anonymous : this.authenticated;
  }

  private rewrite(id: string, change: (entry: Entry) => void): boolean {
    const entry = this.live(id);
    if (!entry) return false;
    this.remove(entry);
    change(entry);
    this.add(entry);
    return true;
  }

  private add(entry: Entry): void {
    const now = this.clock.now();
    entry.lastAccessedTime = now;
    entry.weight = Math.ceil(sizeOf(entry.values) / 1024) || 1;
    this.byId.set(entry.id, entry);
    this.listOf(entry).add(entry);
    if (entry.principalName !== undefined) {
      const key = entry.principalName.toLowerCase();
      const others = this.byPrincipal.get(key);
      if (others instanceof Set) others.add(entry);
      else this.byPrincipal.set(key, others ? new Set([others, entry]) : entry);
    }
    for (const list of [this.anonymous, this.authenticated]) {
      while (list.oldest && (list.overfull || this.timedOut(list.oldest, now))) this.remove(list.oldest);
    }
  }

  private remove(entry: Entry): void {
    this.byId.delete(entry.id);
    this.listOf(entry).remove(entry);
    if (entry.principalName === undefined) return;
    const key = entry.principalName.toLowerCase();
    const all = this.byPrincipal.get(key);
    if (all instanceof Set && all.size > 1) all.delete(entry);
    else this.byPrincipal.delete(key);
  }
}
