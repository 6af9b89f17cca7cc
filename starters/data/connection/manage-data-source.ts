import type { DataSource } from '../data-source.js';
import { abortError, currentScope, leaveScope } from '../query-scope.js';
import { joinOpenTransactions } from '../transaction/open-transaction.js';
import { clientOf, type KnexClient, type PooledConnection } from './knex-client.js';
import { SERVER_DIALECTS, type ServerConnection } from './server-dialects.js';
import { type PoolLimits, ServerPool } from './server-pool.js';
import { type SqliteConnection, superviseSqlite } from './sqlite-connection.js';

/** A property and not a WeakMap, so that the copies that `withUserParams` creates have it too. */
const MANAGED = 'haricotOrigin';

/**
 * Makes a knex instance obey the async context: its transaction and its signal. Knex has no hooks for this, so methods
 * of its client are replaced. Returns the client that identifies the pool. Idempotent.
 */
export function manageDataSource(dataSource: DataSource, limits?: PoolLimits): KnexClient {
  const client: KnexClient & { [MANAGED]?: () => KnexClient } = clientOf(dataSource);
  if (client[MANAGED]) return client[MANAGED]();
  // A transaction's handle has its connection already.
  if (dataSource.isTransaction) return client;
  client[MANAGED] = () => client;
  joinOpenTransactions(client);

  const { acquireConnection, acquireRawConnection } = client;
  const dialect = SERVER_DIALECTS[client.driverName];
  const servers = dialect && new ServerPool(client, dialect, limits);
  const adopted = new WeakSet<PooledConnection>();

  async function acquire(from: KnexClient): Promise<PooledConnection> {
    const connection = (await acquireConnection.call(from)) as ServerConnection & SqliteConnection;
    if (!adopted.has(connection)) {
      adopted.add(connection);
      if (client.driverName === 'sqlite3') superviseSqlite(connection, limits?.queryMillis ?? 0);
      await servers?.adopt(connection);
    } else if (servers?.isDueForCheck(connection) && !(await servers.check(connection))) {
      await from.releaseConnection(connection);
      return acquire(from);
    }
    return connection;
  }

  client.acquireConnection = function () {
    const { signal } = currentScope();
    const start = (): Promise<PooledConnection> => leaveScope(() => acquire(this));
    return signal ? acquireUnlessAborted(this, signal, start) : start();
  };
  // A socket's callbacks run in the context that opened it, and the socket goes on to serve other callers.
  client.acquireRawConnection = function () {
    return leaveScope(() => acquireRawConnection.call(this));
  };
  return client;
}

function acquireUnlessAborted(
  client: KnexClient,
  signal: AbortSignal,
  start: () => Promise<PooledConnection>,
): Promise<PooledConnection> {
  if (signal.aborted) return Promise.reject(abortError(signal));
  return new Promise((resolve, reject) => {
    const queued = client.pool?.pendingAcquires?.length ?? 0;
    const acquiring = start();
    // There is none if the pool had a free connection.
    const request = client.pool?.pendingAcquires?.[queued];
    const onAbort = (): void => {
      reject(abortError(signal));
      // The pool would lose or close a connection that it is already handing over, so abort only a queued request.
      const queue = client.pool?.pendingAcquires ?? [];
      if (request && queue.includes(request)) queue.splice(queue.indexOf(request), 1)[0]!.abort();
    };
    signal.addEventListener('abort', onAbort);
    acquiring
      .finally(() => signal.removeEventListener('abort', onAbort))
      .then((connection) => (signal.aborted ? client.releaseConnection(connection) : resolve(connection)))
      .catch(reject);
  });
}
