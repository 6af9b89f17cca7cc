import { connect, type Socket } from 'node:net';
import type { KnexClient, PooledConnection } from './knex-client.js';

/** A connection of pg or of mysql2. */
export interface ServerConnection extends PooledConnection {
  query(...args: unknown[]): unknown;
}

/** What differs between the servers and their drivers. */
export interface ServerDialect {
  /** A substitute for the driver, such as a database in the process, has none. */
  socketOf(connection: ServerConnection): Socket | undefined;
  /** Resolves to a function that asks the server, over another connection, to stop what this one is running. */
  canceller(connection: ServerConnection, client: KnexClient): Promise<() => Promise<void>>;
  isReadOnly(connection: ServerConnection): Promise<boolean>;
  isReadOnlyError(error: NodeJS.ErrnoException): boolean;
}

interface PostgresConnection extends ServerConnection {
  readonly connection?: { readonly stream: Socket };
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
}

const CANCEL_REQUEST_CODE = 80877102;
const CANCEL_TIMEOUT_MILLIS = 5000;

const postgres: ServerDialect = {
  socketOf: (connection) => (connection as PostgresConnection).connection?.stream,

  // Unlike pg_cancel_backend, a CancelRequest needs no free connection, passes through PgBouncer, and carries a secret
  // that keeps it from hitting another session after a failover.
  canceller(connection) {
    const { host, port, processID, secretKey } = connection as PostgresConnection;
    const address = host.startsWith('/')
      ? { path: `${host}/.s.PGSQL.${port}` }
      : { host: this.socketOf(connection)?.remoteAddress ?? host, port };
    return Promise.resolve(
      () =>
        new Promise((resolve, reject) => {
          const request = Buffer.alloc(16);
          [request.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((value, index) =>
            request.writeInt32BE(value, index * 4),
          );
          const socket = connect(address).on('error', reject);
          socket.setTimeout(CANCEL_TIMEOUT_MILLIS, () => socket.destroy()).on('close', () => resolve());
          socket.unref().resume().write(request);
        }),
    );
  },

  async isReadOnly(connection) {
    const sql = "select current_setting('transaction_read_only') as read_only";
    return (await send<{ rows: { read_only: string }[] }>(connection, sql)).rows[0]?.read_only === 'on';
  },

  isReadOnlyError: ({ code }) => code === '25006',
};

const SESSIONS = 'select id as id, host as host from information_schema.processlist';

const mysql: ServerDialect = {
  socketOf: (connection) => (connection as ServerConnection & { stream: Socket }).stream,

  async canceller(connection, client) {
    type Sessions = { id: number; host: string }[];
    const [own] = await send<Sessions>(connection, `${SESSIONS} where id = connection_id()`).catch(() => []);
    return async () => {
      if (!own) return;
      const other = (await client.acquireRawConnection()) as ServerConnection;
      const socket = this.socketOf(other);
      socket?.setTimeout(CANCEL_TIMEOUT_MILLIS, () => socket.destroy());
      try {
        // After a failover, the id may be another session's. `host` includes the client's port.
        const found = await send<Sessions>(other, `${SESSIONS} where id = ? and host = ?`, [own.id, own.host]);
        if (found.length > 0) await send(other, `kill ${Number(own.id)}`);
      } finally {
        await client.destroyRawConnection(other);
      }
    };
  },

  async isReadOnly(connection) {
    const [row] = await send<{ read_only: unknown }[]>(connection, 'select @@global.read_only as read_only');
    return !['0', 'OFF'].includes(String(row?.read_only));
  },

  isReadOnlyError: ({ errno, message }) => [1290, 1792, 1836].includes(errno ?? 0) && /read.only/i.test(message),
};

/** By the name of the driver. */
export const SERVER_DIALECTS: Readonly<Record<string, ServerDialect | undefined>> = { pg: postgres, mysql2: mysql };

function send<T>(connection: ServerConnection, sql: string, values: unknown[] = []): Promise<T> {
  return new Promise((resolve, reject) => {
    connection.query(sql, values, (error: Error | null, result: T) => (error ? reject(error) : resolve(result)));
  });
}
