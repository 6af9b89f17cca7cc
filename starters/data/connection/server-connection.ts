import type { Socket } from 'node:net';
import { COMMIT, refusalOf, ROLLBACK, watchLimits } from './query-limits.js';
import type { ServerConnection } from './server-dialects.js';

type Callback = (error: Error | null, ...results: unknown[]) => void;

/** How long a cancelled query may take to end, before its connection is dropped without a response. */
const GRACE_MILLIS = 1000;
/** PostgreSQL ignores a cancellation that overtakes its query. */
const CANCEL_EVERY_MILLIS = 300;

export interface Supervision {
  readonly socket: Socket;
  readonly queryMillis: number;
  readonly cancel: () => Promise<void>;
  /** Receives each error, except those of a transaction that asked to be read-only. */
  readonly onError: (error: Error) => void;
  readonly onUnresponsive: () => void;
}

/**
 * Cancels queries that pass their limits, and then closes the connection, so that a late cancellation cannot hit the
 * next query. Closing alone is not enough: the server would go on, and commit. Streamed queries have no callback, and
 * no limit.
 */
export function superviseServerConnection(connection: ServerConnection, supervision: Supervision): void {
  const { socket, queryMillis, cancel, onError, onUnresponsive } = supervision;
  const query = connection.query.bind(connection);
  let cancelled: Error | undefined;
  let readOnlyTransaction: string | undefined;

  /** Returns the function to call when the query has ended. */
  function startCancelling(reason: Error): () => void {
    connection.__knex__disposed = cancelled = reason;
    let isSending = false;
    const request = (): void => {
      if (isSending) return;
      isSending = true;
      // If the server cannot be reached, the grace period ends the query.
      void cancel()
        .catch(() => undefined)
        .then(() => (isSending = false));
    };
    request();
    const repeat = setInterval(request, CANCEL_EVERY_MILLIS).unref();
    const grace = setTimeout(() => {
      onUnresponsive();
      close();
    }, GRACE_MILLIS).unref();
    function close(): void {
      clearInterval(repeat);
      clearTimeout(grace);
      socket.destroy(new Error('the connection was closed after a query was cancelled'));
    }
    return close;
  }

  connection.query = (...args) => {
    if (typeof args.at(-1) !== 'function') return query(...args);
    const callback = args.pop() as Callback;
    const sql = sqlOf(args[0]);
    // Closing rolls back. An error here would replace the one that the caller needs to see.
    if (cancelled && ROLLBACK.test(sql)) return callback(null);
    if (cancelled) return callback(new Error('the connection was closed after a query was cancelled'));
    const refusal = refusalOf(sql);
    if (refusal) return COMMIT.test(sql) ? connection.query('rollback', () => callback(refusal)) : callback(refusal);
    if (/^(set|begin) transaction.* read only/i.test(sql)) readOnlyTransaction = connection.__knexTxId;

    let reason: Error | undefined;
    let close: (() => void) | undefined;
    const stopWatching = watchLimits(sql, queryMillis, (error) => (close = startCancelling((reason = error))));
    try {
      return query(...args, (error: Error | null, ...results: unknown[]) => {
        stopWatching();
        close?.();
        if (error && !(readOnlyTransaction && readOnlyTransaction === connection.__knexTxId)) onError(error);
        // A write that finished before the cancellation arrived has committed, and its caller must know.
        callback(reason && (error || /^\s*select\b/i.test(sql)) ? reason : error, ...results);
      });
    } catch (error) {
      stopWatching();
      throw error;
    }
  };
}

function sqlOf(statement: unknown): string {
  if (typeof statement === 'string') return statement;
  const { text, sql } = statement as { text?: string; sql?: string };
  return text ?? sql ?? '';
}
