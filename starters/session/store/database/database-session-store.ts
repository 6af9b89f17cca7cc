import type { Awaitable, Logger } from 'haricot';
import type { DataSource } from 'haricot/data';
import { principalKey } from '../digest.js';
import { KeyedLock, LeaseLock, type Leases } from '../locks.js';
import {
  type Counter,
  type Deadline,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from '../session-store.js';
import { applyChanges } from '../session-values.js';
import { isUnreadableRow, loadingRows, touchingRows } from './batched-statements.js';
import { Batcher } from './batcher.js';
import { fromColumn, toColumn } from './content-column.js';
import { DatabaseCounters } from './database-counters.js';
import { DatabaseLeases } from './database-leases.js';
import { DatabaseOneTimeValues } from './database-one-time-values.js';
import { type Columns, live, prolongedTimes, readRow, type Row, SUMMARY } from './session-rows.js';
import { SESSIONS } from './session-tables.js';
import { type Run, Statements } from './statements.js';
import { Sweeper } from './sweeper.js';

interface DatabaseStoreOptions {
  readonly timeoutMillis: number;
  readonly lockWaitMillis: number;
  readonly logger: Logger;
}

/**
 * Keeps each session as a row. Every write is one statement, so the store never waits for a connection while it holds
 * another. No statement is sent after its call's deadline, and one that is under way then is cancelled.
 */
export class DatabaseSessionStore extends SessionStore {
  readonly leases: Leases;
  private readonly timeoutMillis: number;
  private readonly statements: Statements;
  private readonly lock: LeaseLock;
  private readonly counters: DatabaseCounters;
  /** Serializes the updates of one process, so that they cause each other no retries. */
  private readonly updates = new KeyedLock();
  private readonly loads: Batcher<Row>;
  private readonly touches: Batcher<true> | undefined;
  private readonly sweeper: Sweeper;

  constructor(db: DataSource, { timeoutMillis, lockWaitMillis, logger }: DatabaseStoreOptions) {
    super();
    this.timeoutMillis = Math.ceil(timeoutMillis);
    this.statements = new Statements(db, logger);
    this.leases = new DatabaseLeases(this.statements);
    this.lock = new LeaseLock(this.leases, lockWaitMillis);
    const { dialect } = this.statements;
    this.counters = new DatabaseCounters(dialect);
    this.loads = new Batcher(this.statements, loadingRows(dialect));
    const touching = touchingRows(dialect, this.timeoutMillis);
    this.touches = touching && new Batcher(this.statements, touching);
    this.sweeper = new Sweeper(this.statements.inBackground, logger);
  }

  async load(id: string, deadline?: Deadline): Promise<StoredSession | undefined> {
    let row: Row | undefined;
    try {
      row = await this.loads.add(id, deadline);
    } catch (error) {
      if (!isUnreadableRow(error)) throw error;
      // The row may be another caller's.
      row = await readRow(this.statements.within(deadline), id);
    }
    if (!row) return undefined;
    // Callers share the row, and each decodes a copy of its own.
    const content = fromColumn(row.content);
    return content && Object.assign(summaryOf(row), content);
  }

  async create(id: string, content: SessionContent, deadline?: Deadline): Promise<void> {
    const now = Date.now();
    const row = {
      id,
      expired: 0,
      revision: 0,
      accessed_at: now,
      expires_at: now + this.timeoutMillis,
      ...columnsOf(content),
    };
    await this.statements.within(deadline)((db) => db(SESSIONS).insert(row).onConflict('id').merge());
  }

  /** Writes only over the revision that it has read, so a statement that arrives late undoes no newer one. */
  update(id: string, changes: SessionChanges, deadline?: Deadline): Promise<boolean> {
    const run = this.statements.within(deadline);
    return this.updates.run(id, async () => {
      for (;;) {
        const row = await readRow(run, id);
        const old = row && fromColumn(row.content);
        if (!old) return false;
        const { principalName = old.principalName } = changes;
        const content = { values: applyChanges(old.values, changes), principalName: principalName ?? undefined };
        const revision = Number(row.revision);
        if (await this.prolong(run, { id, revision }, { ...columnsOf(content), revision: revision + 1 })) return true;
      }
    });
  }

  async touch(id: string, deadline?: Deadline): Promise<void> {
    if (this.touches && (await this.touches.add(id, deadline))) return;
    await this.prolong(this.statements.within(deadline), { id });
  }

  changeId(id: string, newId: string, deadline?: Deadline): Promise<boolean> {
    return this.prolong(this.statements.within(deadline), { id }, { id: newId });
  }

  async delete(id: string, deadline?: Deadline): Promise<boolean> {
    return (await this.statements.within(deadline)<number>((db) => live(db, { id }).delete())) > 0;
  }

  async findByPrincipal(name: string, deadline?: Deadline): Promise<SessionSummary[]> {
    const run = this.statements.within(deadline);
    return (await run<Row[]>((db) => live(db, { principal_key: principalKey(name) }).select(SUMMARY))).map(summaryOf);
  }

  async expire(id: string, deadline?: Deadline): Promise<void> {
    await this.statements.within(deadline)((db) => live(db, { id }).update({ expired: 1 }));
  }

  withPrincipalLock<T>(name: string, action: () => Awaitable<T>, deadline?: Deadline): Promise<T> {
    this.statements.noteCaller();
    return this.lock.run(principalKey(name), action, deadline);
  }

  increment(key: string, amount: number, windowMillis: number, deadline?: Deadline): Promise<Counter> {
    return this.counters.increment(this.statements.within(deadline), key, amount, windowMillis);
  }

  override put(key: string, value: string, ttlMillis: number, deadline?: Deadline): Promise<void> {
    return this.oneTimeValues(deadline).put(key, value, ttlMillis);
  }

  override peek(key: string, deadline?: Deadline): Promise<string | undefined> {
    return this.oneTimeValues(deadline).peek(key);
  }

  override take(key: string, deadline?: Deadline): Promise<string | undefined> {
    return this.oneTimeValues(deadline).take(key);
  }

  sweep(): Promise<void> {
    return this.sweeper.sweep();
  }

  async close(): Promise<void> {
    this.sweeper.close();
    await this.statements.close();
  }

  private oneTimeValues(deadline: Deadline | undefined): DatabaseOneTimeValues {
    return new DatabaseOneTimeValues(this.statements.within(deadline));
  }

  /** Updates a live row, and says whether there was one. */
  private async prolong(run: Run, where: Columns, columns: object = {}): Promise<boolean> {
    const updated = await run<number>((db) =>
      live(db, where).update({ ...columns, ...prolongedTimes(db, this.timeoutMillis) }),
    );
    return updated > 0;
  }
}

function columnsOf(content: SessionContent): object {
  const { principalName: name } = content;
  return { content: toColumn(content), principal_key: name === undefined ? null : principalKey(name) };
}

function summaryOf({ id, accessed, expired }: Row): SessionSummary {
  return { id, lastAccessedTime: Number(accessed), expired: Number(expired) !== 0 };
}
