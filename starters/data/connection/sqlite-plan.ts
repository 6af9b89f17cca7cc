import { resolve } from 'node:path';
import type { DataSourceProperties } from '../data-source-properties.js';
import { type EmbeddedUrl, IN_MEMORY } from '../url/database-url.js';
import type { ConnectionPlan } from './open-data-source.js';

interface SqliteConnection {
  exec(sql: string, done: (error: Error | null) => void): void;
  all(sql: string, ...rest: unknown[]): unknown;
}

export function sqlitePlan(
  url: EmbeddedUrl,
  { connectionTimeout, queryTimeout }: DataSourceProperties,
  cwd: string,
): ConnectionPlan {
  const inMemory = url.filename === IN_MEMORY;
  const filename = inMemory ? IN_MEMORY : resolve(cwd, url.filename);
  // Reading the schema shows at once whether the file is a database.
  const setUp = `pragma busy_timeout = ${connectionTimeout.millis}; pragma foreign_keys = on; select 1 from sqlite_master`;
  return {
    label: inMemory ? 'SQLite in memory, which keeps nothing past this process' : `SQLite at ${filename}`,
    advice: () => 'Check that the folder exists and may be written to, and that the file is an SQLite database.',
    warnings: [],
    config: {
      client: 'sqlite3',
      connection: { filename },
      useNullAsDefault: true,
      // Waiting for the one connection is waiting for other queries, not for a server.
      acquireConnectionTimeout: Math.max(connectionTimeout.millis, queryTimeout.millis),
      // One connection, never closed for being idle: SQLite has one writer, and `:memory:` lives in its connection.
      pool: {
        min: 1,
        max: 1,
        afterCreate: (connection: SqliteConnection, done: (error: Error | null) => void) => {
          rollBackFailedCommits(connection);
          connection.exec(setUp, done);
        },
      },
    },
  };
}

/**
 * SQLite keeps a transaction open when its commit fails, and knex reuses the connection: later writes would be lost.
 */
function rollBackFailedCommits(connection: SqliteConnection): void {
  const all = connection.all.bind(connection);
  connection.all = (sql, ...rest) => {
    if (!/^commit;?$/i.test(sql)) return all(sql, ...rest);
    const done = rest.at(-1) as (error: Error | null, rows?: unknown) => void;
    return all(sql, (error: Error | null, rows: unknown) =>
      error ? connection.exec('rollback', () => done(error)) : done(null, rows),
    );
  };
}
