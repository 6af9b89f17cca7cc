import type { Awaitable, Logger } from 'haricot';
import type { DataSource } from 'haricot/data';
import type { Knex } from 'knex';
import { principalKey } from '../digest.js';
import { KeyedLock, LeaseLock, type Leases } from '../locks.js';
import {
  type Counter,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from '../session-store.js';
import { applyChanges } from '../session-values.js';
import { fromColumn, toColumn } from './content-column.js';
import { DatabaseCounters } from './database-counters.js';
import { DatabaseLeases } from './database-leases.js';
import { DatabaseOneTimeValues } from './database-one-time-values.js';
import { type BigIntColumn, COUNTERS, LOCKS, SESSIONS, runStatement } from './session-tables.js';

interface DatabaseStoreOptions {
  readonly timeoutMillis: number;
  readonly lockWaitMillis: number;
  readonly logger: Logger;
}

interface Row {
  id: string;
  accessed: BigIntColumn;
  expired: number;
  revision: BigIntColumn;
  content: string;
}

/** Names of one word are left alone by a knex that turns results into camel case. */
const SUMMARY = ['id', 'accessed_at as accessed', 'expired'];
const SWEEP_MILLIS = 60_000;

/**
 * Keeps each session as a row. Every write is one statement and none is in a transaction, so the store never waits for
 * a connection while it holds another.
 */
export class DatabaseSessionStore extends SessionStore {
  readonly leases: Leases;
  private readonly timeoutMillis: number;
  private readonly lock: LeaseLock;
  private readonly counters: DatabaseCounters;
  private readonly oneTimeValues: DatabaseOneTimeValues;
  /** Serializes the updates of one process, so that they cause each other no retries. */
  private readonly updates = new KeyedLock();
  private readonly sweeper: NodeJS.Timeout;

  constructor(
    private readonly db: DataSource,
    { timeoutMillis, lockWaitMillis, logger }: DatabaseStoreOptions,
  ) {
    super();
    this.timeoutMillis = Math.ceil(timeoutMillis);
    this.leases = new DatabaseLeases(db);
    this.lock = new LeaseLock(this.leases, lockWaitMillis);
    this.counters = new DatabaseCounters(db);
    this.oneTimeValues = new DatabaseOneTimeValues(db);
    const failed = (error: unknown): void => logger.error('Could not remove dead sessions', error);
    this.sweeper = setInterval(() => void this.sweep().catch(failed), SWEEP_MILLIS).unref();
  }

  async load(id: string): Promise<StoredSession | undefined> {
    const row = await this.read(id);
    const content = row && fromColumn(row.content);
    return content && { ...summaryOf(row), ...content };
  }

  async create(id: string, content: SessionContent): Promise<void> {
    const row = { id, expired: 0, revision: 0, ...columnsOf(content), ...this.times() };
    await runStatement(this.db(SESSIONS).insert(row).onConflict('id').merge());
  }

  /** Writes only over the revision that it has read, and otherwise starts again. */
  update(id: string, changes: SessionChanges): Promise<boolean> {
    return this.updates.run(id, async () => {
      for (;;) {
        const row = await this.read(id);
        const old = row && fromColumn(row.content);
        if (!old) return false;
        const { principalName = old.principalName } = changes;
        const content = { values: applyChanges(old.values, changes), principalName: principalName ?? undefined };
        const revision = Number(row.revision);
        const columns = { ...columnsOf(content), ...this.times(), revision: revision + 1 };
        if ((await runStatement<number>(this.live({ id, revision }).update(columns))) > 0) return true;
      }
    });
  }

  async touch(id: string): Promise<void> {
    await runStatement(this.live({ id }).update(this.times()));
  }

  async changeId(id: string, newId: string): Promise<boolean> {
    return (await runStatement<number>(this.live({ id }).update({ id: newId, ...this.times() }))) > 0;
  }

  async delete(id: string): Promise<boolean> {
    return (await runStatement<number>(this.live({ id }).delete())) > 0;
  }

  async findByPrincipal(name: string): Promise<SessionSummary[]> {
    return (await runStatement<Row[]>(this.live({ principal_key: principalKey(name) }).select(SUMMARY))).map(summaryOf);
  }

  async expire(id: string): Promise<void> {
    await runStatement(this.live({ id }).update({ expired: 1 }));
  }

  withPrincipalLock<T>(name: string, action: () => Awaitable<T>): Promise<T> {
    return this.lock.run(principalKey(name), action);
  }

  increment(key: string, amount: number, windowMillis: number): Promise<Counter> {
    return this.counters.increment(key, amount, windowMillis);
  }

  override put(key: string, value: string, ttlMillis: number): Promise<void> {
    return this.oneTimeValues.put(key, value, ttlMillis);
  }

  override peek(key: string): Promise<string | undefined> {
    return this.oneTimeValues.peek(key);
  }

  override take(key: string): Promise<string | undefined> {
    return this.oneTimeValues.take(key);
  }

  /** Frees the space of dead rows, which no operation sees anyway. */
  async sweep(): Promise<void> {
    for (const table of [SESSIONS, LOCKS, COUNTERS]) {
      await runStatement(this.db(table).where('expires_at', '<=', Date.now()).delete());
    }
  }

  close(): void {
    clearInterval(this.sweeper);
  }

  private read(id: string): Promise<Row | undefined> {
    return runStatement<Row | undefined>(this.live({ id }).first(...SUMMARY, 'revision', 'content'));
  }

  private live(columns: Record<string, string | number>): Knex.QueryBuilder {
    return this.db(SESSIONS).where(columns).where('expires_at', '>', Date.now());
  }

  private times(): object {
    const now = Date.now();
    return { accessed_at: now, expires_at: now + this.timeoutMillis };
  }
}

function columnsOf(content: SessionContent): object {
  const { principalName: name } = content;
  return { content: toColumn(content), principal_key: name === undefined ? null : principalKey(name) };
}

function summaryOf({ id, accessed, expired }: Row): SessionSummary {
  return { id, lastAccessedTime: Number(accessed), expired: Number(expired) !== 0 };
}
