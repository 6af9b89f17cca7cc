import type { PooledConnection } from './knex-client.js';
import { COMMIT, refusalOf, ROLLBACK, watchLimits } from './query-limits.js';

type Callback = (this: unknown, error: Error | null, rows?: unknown) => void;
type Method = (sql: string, ...rest: unknown[]) => unknown;

export interface SqliteConnection extends PooledConnection {
  all: Method;
  run: Method;
  exec(sql: string, done: Callback): void;
  interrupt(): void;
}

/** SQLite forgets an interrupt that arrives before the statement has started on its thread. */
const INTERRUPT_EVERY_MILLIS = 10;

/** Interrupts statements that pass their limits. The connection stays open, as `:memory:` lives in it. */
export function superviseSqlite(connection: SqliteConnection, queryMillis: number): void {
  /** Why the open transaction can only be rolled back. */
  let interrupted: Error | undefined;
  /** Identifies knex's transaction, from its BEGIN until its COMMIT or ROLLBACK is sent. */
  let transaction: symbol | undefined;

  /** A full disk or a ROLLBACK conflict clause ends the transaction, and each later write would commit by itself. */
  function checkForRollback(cause: Error, done: () => void): void {
    const checked = connection.__knexTxId && transaction;
    if (!checked || interrupted) return done();
    connection.exec('begin; rollback', (stillOpen) => {
      if (!stillOpen && checked === transaction) interrupted = cause;
      done();
    });
  }

  const supervised =
    (send: Method): Method =>
    (sql, ...rest) => {
      if (typeof rest.at(-1) !== 'function') return send(sql, ...rest);
      const callback = rest.pop() as Callback;
      if (connection.__knexTxId && /^begin\b/i.test(sql)) transaction = Symbol();
      else if (COMMIT.test(sql) || /^rollback;?$/i.test(sql)) transaction = undefined;
      const rollBack = (error: Error | null): void => {
        interrupted = undefined;
        connection.exec('rollback', () => callback(error, []));
      };
      // SQLite keeps a transaction open when its commit fails, and knex reuses the connection: later writes would be lost.
      const fail = (error: Error): void => (COMMIT.test(sql) ? rollBack(error) : callback(error));

      // The interrupt may have ended the transaction already, along with its savepoints.
      if (interrupted && ROLLBACK.test(sql)) return /savepoint/i.test(sql) ? callback(null, []) : rollBack(null);
      const refusal = interrupted
        ? new Error('the transaction was interrupted', { cause: interrupted })
        : refusalOf(sql);
      if (refusal) return fail(refusal);

      let reason: Error | undefined;
      let repeat: NodeJS.Timeout | undefined;
      const stopWatching = watchLimits(sql, queryMillis, (error) => {
        reason = error;
        if (connection.__knexTxId && !COMMIT.test(sql)) interrupted = error;
        connection.interrupt();
        repeat = setInterval(() => connection.interrupt(), INTERRUPT_EVERY_MILLIS);
      });
      return send(sql, ...rest, function (this: unknown, error: Error | null, rows: unknown) {
        stopWatching();
        clearInterval(repeat);
        if (error) checkForRollback(error, () => fail(reason ?? error));
        else callback.call(this, null, rows);
      });
    };

  connection.all = supervised(connection.all.bind(connection));
  connection.run = supervised(connection.run.bind(connection));
}
