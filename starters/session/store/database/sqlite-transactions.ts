import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from 'haricot';
import type { DataSource } from 'haricot/data';
import type { Knex } from 'knex';

type Callback = (error: Error | null, rows?: unknown) => void;

interface SqliteConnection {
  all: (sql: string, ...rest: unknown[]) => unknown;
  exec(sql: string, done: Callback): void;
}

interface TransactingClient {
  readonly pool?: { readonly used?: readonly { resource: SqliteConnection }[] };
  transaction: (container: (handle: Knex.Transaction) => unknown, ...rest: unknown[]) => unknown;
}

const CONTROL = /^(commit|rollback to savepoint|rollback|savepoint)\b\s*(\w*)/i;

/**
 * The connection of an app's transaction, while the store uses it too. The store's writes are not the app's to undo:
 * those that a rollback removes are repeated before anyone else can use the connection.
 */
export class BorrowedConnection {
  /** False once the commit or the rollback has been sent. */
  open = true;
  private readonly writes: (() => PromiseLike<unknown>)[] = [];
  /** How many writes there were at each savepoint. */
  private readonly savepoints = new Map<string, number>();
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: SqliteConnection,
    private readonly logger: Logger,
  ) {
    const original = connection.all;
    const all = original.bind(connection);
    connection.all = (sql, ...rest) => {
      const [, verb, savepoint = ''] = CONTROL.exec(sql) ?? [];
      if (!verb) return all(sql, ...rest);
      if (!savepoint) {
        this.open = false;
        connection.all = original;
      }
      const done = rest.pop() as Callback;
      return this.enqueue(async () => {
        const outcome = await new Promise<Parameters<Callback>>((resolve) =>
          all(sql, ...rest, (...result: Parameters<Callback>) => resolve(result)),
        );
        await this.after(verb.toLowerCase(), savepoint, outcome[0] !== null);
        done(...outcome);
      });
    };
  }

  /** Runs a statement between the transaction's savepoints and its end, and never across one. */
  enqueue<T>(statement: () => Promise<T>): Promise<T> {
    const result = this.last.then(statement);
    this.last = result.catch(() => {});
    return result;
  }

  repeatAfterRollback(write: () => PromiseLike<unknown>): void {
    this.writes.push(write);
  }

  private async after(verb: string, savepoint: string, failed: boolean): Promise<void> {
    if (verb === 'savepoint') this.savepoints.set(savepoint, this.writes.length);
    if (verb === 'savepoint' || (verb === 'commit' && !failed)) return;
    const undone = this.writes.slice(this.savepoints.get(savepoint) ?? 0);
    if (undone.length === 0) return;
    try {
      // One commit for all, as each costs a flush to disk.
      if (!savepoint) await this.exec('begin immediate');
      for (const write of undone) await write();
      if (!savepoint) await this.exec('commit');
    } catch (error) {
      this.logger.error('A rollback undid writes to the session tables, which could not be repeated', error);
      if (!savepoint) await this.exec('rollback').catch(() => {});
    }
  }

  private exec(sql: string): Promise<void> {
    return new Promise((resolve, reject) => this.connection.exec(sql, (error) => (error ? reject(error) : resolve())));
  }
}

/**
 * SQLite has one connection, so a store call from inside a transaction would wait for that transaction. Such a call
 * borrows the connection instead. From then on all calls do, as the transaction may come to wait for a lock of theirs.
 */
export class SqliteTransactions {
  private readonly current = new AsyncLocalStorage<{ handle: Knex.Transaction; connection: SqliteConnection }>();
  private readonly waiting = new Set<() => void>();
  private lent: BorrowedConnection | undefined;

  constructor(
    db: DataSource,
    private readonly logger: Logger,
  ) {
    const client = db.client as TransactingClient;
    const { transaction } = client;
    const { current } = this;
    client.transaction = function (container, ...rest) {
      const followed = (handle: Knex.Transaction): unknown => {
        // A handle tells its connection only through a promise, and the container must be called at once.
        const [only, another] = client.pool?.used ?? [];
        if (!only || another || handle.parentTransaction) return container(handle);
        return current.run({ handle, connection: only.resource }, container, handle);
      };
      return transaction.call(this, followed, ...rest);
    };
  }

  /** The connection that calls may borrow at present. */
  get borrowed(): BorrowedConnection | undefined {
    return this.lent?.open ? this.lent : undefined;
  }

  /** Starts borrowing, if the caller is inside a transaction. */
  noteCaller(): void {
    const own = this.current.getStore();
    if (!own || own.handle.isCompleted() || this.borrowed) return;
    this.lent = new BorrowedConnection(own.connection, this.logger);
    for (const wake of this.waiting) wake();
  }

  /** Calls `wake` when borrowing starts, until the returned function is called. */
  onBorrowing(wake: () => void): () => void {
    this.waiting.add(wake);
    return () => this.waiting.delete(wake);
  }
}
