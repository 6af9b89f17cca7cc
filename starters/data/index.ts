/**
 * The knex `DataSource`, and transactions.
 *
 * @packageDocumentation
 */
export { createTableIfAbsent } from './create-table-if-absent.js';
export { DataSourceAutoConfiguration, DataStarter } from './data-source-auto-configuration.js';
export { DataSourceProperties } from './data-source-properties.js';
export { DataSource } from './data-source.js';
export { runWithSignal } from './query-scope.js';
export { currentTransaction, runInTransaction, runOutsideTransaction } from './transaction/run-in-transaction.js';
export type { TransactionOptions } from './transaction/transaction-options.js';
export { Transactional } from './transaction/transactional.js';
