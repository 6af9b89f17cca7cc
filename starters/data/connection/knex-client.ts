import type { DataSource, Knex } from '../data-source.js';

/** What knex writes on a driver's connection. */
export interface PooledConnection {
  /** Set while a transaction holds the connection. */
  __knexTxId?: string;
  /** Once this is set, the pool closes the connection instead of handing it out again. */
  __knex__disposed?: unknown;
}

export type TransactionBody = (transaction: Knex.Transaction) => unknown;

/** The part of knex's dialect client that Haricot uses. Knex's own declarations type most of it as `any`. */
export interface KnexClient {
  readonly dialect: string;
  readonly driverName: string;
  readonly connectionSettings: { readonly filename?: string; readonly database?: string };
  readonly pool?: { readonly pendingAcquires?: { abort(): void }[] };
  runner: (this: KnexClient, builder: { _connection?: unknown }) => unknown;
  transaction: (this: KnexClient, body: TransactionBody, config?: Knex.TransactionConfig, outer?: unknown) => unknown;
  acquireConnection: (this: KnexClient) => Promise<PooledConnection>;
  acquireRawConnection: (this: KnexClient) => Promise<PooledConnection>;
  releaseConnection(connection: PooledConnection): Promise<void>;
  destroyRawConnection(connection: PooledConnection): Promise<void>;
}

export function clientOf(dataSource: DataSource): KnexClient {
  return dataSource.client as KnexClient;
}

export function isDataSource(value: unknown): value is DataSource {
  return (
    typeof value === 'function' && typeof (value as { client?: Partial<KnexClient> }).client?.runner === 'function'
  );
}
