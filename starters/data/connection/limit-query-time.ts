import type { Socket } from 'node:net';

/** `setTimeout` fires at once for a longer delay. */
const MAX_TIMER_MILLIS = 2 ** 31 - 1;

/** A connection of pg, which keeps its socket one level down, or of mysql2. */
export interface ServerConnection {
  query(...args: unknown[]): unknown;
  readonly stream?: Socket;
  readonly connection?: { readonly stream: Socket };
}

/**
 * Drops a connection whose server stops responding, which fails the query and makes the pool open another. Neither
 * driver's own timeout frees the connection. Streamed queries have no callback, and no limit.
 */
export function limitQueryTime(connection: ServerConnection, millis: number): void {
  const query = connection.query.bind(connection);
  const socket = connection.stream ?? connection.connection?.stream;
  const drop = (): unknown =>
    socket?.destroy(new Error(`the database did not respond within ${millis} ms (datasource.query-timeout)`));

  connection.query = (...args) => {
    const callback = args.at(-1);
    if (typeof callback !== 'function') return query(...args);
    const timer = setTimeout(drop, Math.min(millis, MAX_TIMER_MILLIS)).unref();
    try {
      return query(...args.slice(0, -1), (...outcome: unknown[]) => {
        clearTimeout(timer);
        Reflect.apply(callback, undefined, outcome);
      });
    } catch (error) {
      clearTimeout(timer);
      throw error;
    }
  };
}
