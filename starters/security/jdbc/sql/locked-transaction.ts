import { createHash } from 'node:crypto';
import type { Knex } from 'knex';
import { currentTransaction, type DataSource } from 'haricot/data';
import { unavailable } from './database-failure.js';

type Work<T> = (transaction: DataSource) => Promise<T>;

interface MysqlConnection {
  query(sql: string, values: unknown[], done: (error: unknown) => void): void;
  destroy(): void;
}

interface Pool {
  acquireConnection(): Promise<MysqlConnection>;
  releaseConnection(connection: unknown): Promise<void>;
}

/** A transaction that locks `subject` across all processes, so that it can safely check and then write. */
export function lockedTransaction<T>(source: DataSource, dialect: string, subject: string, work: Work<T>): Promise<T> {
  const key = createHash('sha256').update(`haricot:${subject}`).digest();
  const outer = source.isTransaction ? source : currentTransaction(source);
  if (dialect === 'mysql') return withNamedLock(source, outer, key.toString('base64url'), work);
  return source.transaction(async (transaction) => {
    if (dialect === 'postgresql') {
      await transaction.raw('select pg_advisory_xact_lock(?)', [String(key.readBigInt64BE())]);
    } else if (dialect === 'sqlite3' && !outer) {
      // knex begins a deferred transaction, which fails at once if it has read and then finds another writer.
      await transaction.raw('commit');
      await transaction.raw('begin immediate').catch(async (error: unknown) => {
        // knex will roll back, and needs a transaction for that.
        await transaction.raw('begin');
        throw error;
      });
    }
    return work(transaction);
  });
}

/** MySQL's locks belong to the connection, and must outlast the commit. */
async function withNamedLock<T>(
  source: DataSource,
  outer: DataSource | undefined,
  name: string,
  work: Work<T>,
): Promise<T> {
  const pool = (outer ?? source).client as Pool;
  const connection = await pool.acquireConnection();
  try {
    const [[row]] = (await source.raw('select get_lock(?, 10) as held', [name]).connection(connection)) as [
      { held: unknown }[],
    ];
    if (Number(row?.held) !== 1) throw unavailable('timed out waiting for another change to the same user or group');
    // Under the default level, gap locks deadlock changes to different users.
    return await source.transaction(work, outer ? {} : { connection, isolationLevel: 'read committed' });
  } finally {
    // Closing the connection frees its locks too.
    const release = (): Promise<void> =>
      new Promise((resolve) =>
        connection.query('do release_lock(?)', [name], (error) => resolve(error ? connection.destroy() : undefined)),
      );
    if (outer) afterTransaction(outer, release);
    else await release();
    await pool.releaseConnection(connection);
  }
}

/** Runs `action` when the outermost transaction around a handle has committed or rolled back. */
export function afterTransaction(handle: DataSource, action: () => Promise<void>): void {
  let outermost = handle as Knex.Transaction;
  while (outermost.parentTransaction) outermost = outermost.parentTransaction;
  // The caller has returned by then, so there is nobody to report a failure to.
  outermost.executionPromise.then(action, action).catch(() => undefined);
}
