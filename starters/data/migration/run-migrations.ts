import { readdir } from 'node:fs/promises';
import { HaricotError, type Logger } from 'haricot';
import { clientOf } from '../connection/knex-client.js';
import type { DataSource } from '../data-source.js';
import { awaitInScope } from '../query-scope.js';
import { withMigrationLock } from './migration-lock.js';

/** Applies the knex migrations in `directory` that the database has not had yet. */
export async function runMigrations(dataSource: DataSource, directory: string, logger: Logger): Promise<void> {
  const files = await readdir(directory).catch((error: NodeJS.ErrnoException) => {
    throw new HaricotError('INVALID_PROPERTY', `datasource.migrations is not a readable folder (${error.code})`, {
      details: [['Folder', directory]],
      action: 'Give the folder of your knex migrations, relative to the working directory.',
    });
  });
  // Knex would load the declarations beside compiled migrations as if they were migrations.
  const isTypeScript = files.some((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'));
  const config = {
    directory,
    loadExtensions: ['.js', '.cjs', '.mjs', ...(isTypeScript ? ['.ts'] : [])],
  };
  const migrate = async (): Promise<string[]> => ((await dataSource.migrate.latest(config)) as [number, string[]])[1];
  try {
    const applied = await awaitInScope({ untimed: true }, () =>
      withMigrationLock(dataSource, logger, () => withoutSqliteForeignKeys(dataSource, migrate)),
    );
    if (applied.length > 0) logger.info(`Applied the migrations ${applied.join(', ')}`);
  } catch (cause) {
    throw new HaricotError('MIGRATION_FAILED', 'the database could not be migrated', {
      details: [
        ['Folder', directory],
        ['Reason', cause instanceof Error ? cause.message : String(cause)],
      ],
      action: 'Correct the migration and start again. If a crash has left the table locked, run `knex migrate:unlock`.',
      cause,
    });
  }
}

/** Knex alters an SQLite table by dropping and recreating it, which would cascade to the rows that refer to it. */
async function withoutSqliteForeignKeys<T>(dataSource: DataSource, work: () => Promise<T>): Promise<T> {
  if (clientOf(dataSource).dialect !== 'sqlite3') return work();
  const [before] = await dataSource.raw<{ foreign_keys: number }[]>('pragma foreign_keys');
  await dataSource.raw('pragma foreign_keys = off');
  try {
    return await work();
  } finally {
    await dataSource.raw(`pragma foreign_keys = ${before?.foreign_keys ? 'on' : 'off'}`);
  }
}
