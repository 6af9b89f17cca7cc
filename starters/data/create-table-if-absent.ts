import type { DataSource } from './data-source.js';
import { currentTransaction } from './transaction/run-in-transaction.js';

type TableDefinition = Parameters<DataSource['schema']['createTable']>[1];

/**
 * Creates a table with its indexes, unless a table or view of that name exists. It is safe to repeat, and to call
 * from several processes at once.
 *
 * @example
 * ```ts
 * await createTableIfAbsent(dataSource, 'notes', (table) => table.text('body'));
 * ```
 */
export async function createTableIfAbsent(
  dataSource: DataSource,
  name: string,
  define: TableDefinition,
): Promise<void> {
  if (await exists(dataSource, name)) return;
  let created = false;
  try {
    // In a transaction, no other process sees the table without its indexes. MySQL alone commits each statement.
    await dataSource.transaction(async (transaction) => {
      for (const { sql } of transaction.schema.createTable(name, define).toSQL()) {
        await transaction.raw(sql.replaceAll('?', '\\?'));
        created = true;
      }
    });
  } catch (error) {
    const lostRace = !created && (await exists(dataSource, name));
    if (!lostRace) throw error;
  }
}

/** Probes with a query, so that views and PostgreSQL's whole search path are covered. */
function exists(dataSource: DataSource, name: string): Promise<boolean> {
  const probe = async (source: DataSource): Promise<void> =>
    void (await source.raw('select 1 from ?? where 1 = 0', [name]));
  // On PostgreSQL a query that fails aborts its transaction, so use a savepoint inside the app's.
  const inTransaction = dataSource.isTransaction || currentTransaction(dataSource);
  return (inTransaction ? dataSource.transaction(probe) : probe(dataSource)).then(
    () => true,
    () => false,
  );
}
