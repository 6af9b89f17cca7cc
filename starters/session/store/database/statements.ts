import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from 'haricot';
import { type DataSource, runWithSignal } from 'haricot/data';
import type { Knex } from 'knex';
import type { Deadline } from '../session-store.js';
import { StoreConnections } from './store-connections.js';
import { type BorrowedConnection, SqliteTransactions } from './sqlite-transactions.js';

/** Builds one statement. It is called again for each try. */
export type Statement = (db: DataSource) => Knex.QueryBuilder;

/** Runs a statement under the deadline of one store call. */
export type Run = <T>(statement: Statement) => Promise<T>;

/** The database undid the statement in favour of another, and it can be sent again. */
const CONFLICTS = new Set(['ER_LOCK_DEADLOCK', 'ER_CHECKREAD', '40P01', '40001', 'SQLITE_BUSY']);
const MOST_TRIES = 5;

/** Runs the store's statements so that an app's transaction can neither hold them up nor undo them. */
export class Statements {
  readonly dialect: string;
  /** The store is created outside any transaction, and a query that runs in that context joins none. */
  readonly outsideTransactions = AsyncLocalStorage.snapshot();
  private readonly connections: StoreConnections;
  private readonly sqlite: SqliteTransactions | undefined;

  constructor(
    private readonly db: DataSource,
    logger: Logger,
  ) {
    this.dialect = (db.client as { dialect: string }).dialect;
    this.sqlite = this.dialect === 'sqlite3' ? new SqliteTransactions(db, logger) : undefined;
    this.connections = new StoreConnections(db, !this.sqlite);
  }

  /** A store call must begin with this or with `within`, before it waits for any lock. */
  noteCaller(): void {
    this.sqlite?.noteCaller();
  }

  within(deadline: Pick<Deadline, 'signal'> | undefined): Run {
    this.noteCaller();
    const signal = deadline?.signal;
    return <T>(statement: Statement) => this.outsideTransactions(() => retried(() => this.run<T>(statement, signal)));
  }

  /** For work that no request waits for, and that can wait its turn in the app's pool. */
  readonly inBackground: Run = <T>(statement: Statement) =>
    this.outsideTransactions(() => retried(() => statement(this.db) as PromiseLike<T>));

  close(): Promise<unknown> {
    return this.connections.close();
  }

  private async run<T>(statement: Statement, signal: AbortSignal | undefined): Promise<T> {
    for (;;) {
      signal?.throwIfAborted();
      const borrowed = this.sqlite?.borrowed;
      if (borrowed) return this.runBorrowed(borrowed, statement, signal);

      const request = this.connections.request();
      const stopListening = this.sqlite?.onBorrowing(request.cancel);
      signal?.addEventListener('abort', request.cancel);
      const lease = await request.lease.finally(() => {
        stopListening?.();
        signal?.removeEventListener('abort', request.cancel);
      });
      if (!lease) continue;
      try {
        signal?.throwIfAborted();
        return (await runWithSignal(signal, () => statement(this.db).connection(lease.connection))) as T;
      } finally {
        lease.release();
      }
    }
  }

  /** It is not interrupted once it runs, as that would roll back the app's transaction. */
  private runBorrowed<T>(borrowed: BorrowedConnection, statement: Statement, signal?: AbortSignal): Promise<T> {
    return borrowed.enqueue(async () => {
      signal?.throwIfAborted();
      const query = statement(this.db).connection(borrowed.connection);
      const result = (await query) as T;
      if (!['select', 'first', 'pluck'].includes(query.toSQL().method)) {
        borrowed.repeatAfterRollback(() => this.outsideTransactions(() => retried(() => query)));
      }
      return result;
    });
  }
}

/** Knex's errors quote the values, so only their code is passed on. */
async function retried<T>(send: () => PromiseLike<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    let failure: NodeJS.ErrnoException;
    try {
      return await send();
    } catch (error) {
      failure = error as NodeJS.ErrnoException;
    }
    if (tries < MOST_TRIES && CONFLICTS.has(failure.code ?? '')) continue;
    // Knex writes the statement, a dash, and then the driver's message.
    const { code } = failure;
    const reason = code ?? failure.message.split(' - ').at(-1);
    throw Object.assign(new Error(`A statement on the session tables failed: ${reason}`), code && { code });
  }
}
