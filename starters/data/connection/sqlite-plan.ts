import { resolve } from 'node:path';
import type { DataSourceProperties } from '../data-source-properties.js';
import { type EmbeddedUrl, IN_MEMORY } from '../url/database-url.js';
import type { ConnectionPlan } from './open-data-source.js';
import type { SqliteConnection } from './sqlite-connection.js';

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
    limits: { connectMillis: connectionTimeout.millis, queryMillis: queryTimeout.millis, lifetimeMillis: 0 },
    config: {
      client: 'sqlite3',
      connection: { filename },
      useNullAsDefault: true,
      acquireConnectionTimeout: connectionTimeout.millis,
      // One connection, never closed for being idle: SQLite has one writer, and `:memory:` lives in its connection.
      pool: {
        min: 1,
        max: 1,
        afterCreate: (connection: SqliteConnection, done: (error: Error | null) => void) => {
          connection.exec(setUp, done);
        },
      },
    },
  };
}
