import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'haricot';
import { clientOf, type KnexClient } from '../connection/knex-client.js';
import type { DataSource } from '../data-source.js';
import { IN_MEMORY } from '../url/database-url.js';

type Run = <T>(sql: string, ...values: string[]) => Promise<T>;

const RETRY_MILLIS = 200;

/** By dialect. None of them blocks: `create index concurrently` would wait for a statement that waits for the lock. */
const TRY_LOCK: Readonly<Record<string, ((run: Run, key: Buffer) => Promise<boolean>) | undefined>> = {
  async postgresql(run, key) {
    // A pooler keeps a server connection only for the length of a transaction.
    await run('begin isolation level read committed; set local idle_in_transaction_session_timeout = 0');
    const sql = `select pg_try_advisory_xact_lock('${key.readBigInt64BE()}') as held`;
    const { rows } = await run<{ rows: { held: boolean }[] }>(sql);
    if (!rows[0]?.held) await run('rollback');
    return rows[0]?.held === true;
  },
  async mysql(run, key) {
    const [rows] = await run<[{ held: unknown }[]]>('select get_lock(?, 0) as held', key.toString('base64url'));
    return Number(rows[0]?.held) === 1;
  },
  sqlite3: (run) =>
    run('begin immediate').then(
      () => true,
      (error: NodeJS.ErrnoException) => (error.code === 'SQLITE_BUSY' ? false : Promise.reject(error)),
    ),
};

/**
 * Lets one process at a time run `work`. Knex's own lock fails the second process, and does not cover the creation of
 * its tables. This one is held by a connection outside the pool, so it ends with a process that crashes.
 */
export async function withMigrationLock<T>(dataSource: DataSource, logger: Logger, work: () => Promise<T>): Promise<T> {
  const client = clientOf(dataSource);
  const tryLock = TRY_LOCK[client.dialect];
  const { filename, database } = client.connectionSettings;
  if (!tryLock || filename === IN_MEMORY) return work();

  // A lock on the SQLite file itself would keep the migrations out too.
  const lockFile = { connectionSettings: { value: { filename: `${filename}-migration-lock` } } };
  const connection = await (filename ? (Object.create(client, lockFile) as KnexClient) : client).acquireRawConnection();
  const run: Run = async <R>(sql: string, ...values: string[]) =>
    (await dataSource.raw(sql, values).connection(connection)) as R;
  const key = createHash('sha256').update(`haricot:migrations:${database}`).digest();
  try {
    for (let tries = 0; !(await tryLock(run, key)); tries++) {
      if (tries === 0) logger.info('Waiting for another process to finish the migrations');
      await sleep(RETRY_MILLIS);
    }
    return await work();
  } finally {
    await client.destroyRawConnection(connection);
  }
}
