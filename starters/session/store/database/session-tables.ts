import { createTableIfAbsent, type DataSource } from 'haricot/data';

export const SESSIONS = 'haricot_sessions';
export const LOCKS = 'haricot_locks';
export const COUNTERS = 'haricot_counters';

/** Some drivers give a `bigint` column as text. */
export type BigIntColumn = number | string;

/** Each table has an `id`, and an `expires_at` in milliseconds since 1970 from which on its row counts as absent. */
export async function createSessionTables(dataSource: DataSource): Promise<void> {
  await createTableIfAbsent(dataSource, SESSIONS, (table) => {
    table.string('id', 64).notNullable().primary();
    table.bigInteger('expires_at').notNullable().index();
    table.bigInteger('accessed_at').notNullable();
    table.string('principal_key', 64).index();
    table.smallint('expired').notNullable();
    table.bigInteger('revision').notNullable();
    table.text('content', 'longtext').notNullable();
  });
  await createTableIfAbsent(dataSource, LOCKS, (table) => {
    table.string('id', 64).notNullable().primary();
    table.bigInteger('expires_at').notNullable();
    table.string('owner', 36).notNullable();
  });
  await createTableIfAbsent(dataSource, COUNTERS, (table) => {
    table.string('id', 64).notNullable().primary();
    table.bigInteger('expires_at').notNullable().index();
    table.bigInteger('total').notNullable();
  });
}
