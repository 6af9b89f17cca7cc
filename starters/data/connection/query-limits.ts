import { abortError, currentScope } from '../query-scope.js';

/** `setTimeout` fires at once for a longer delay. */
export const MAX_TIMER_MILLIS = 2 ** 31 - 1;

export const COMMIT = /^commit;?$/i;
export const ROLLBACK = /^rollback\b/i;

/** These store nothing, and refusing one would leave knex wrong about the state of the transaction. */
const TRANSACTION_CONTROL = /^(begin(;|$| transaction)|set transaction|savepoint|release savepoint|rollback)/i;

/** The error for a statement that must not be sent, because the caller's signal has aborted. */
export function refusalOf(sql: string): Error | undefined {
  const { signal } = currentScope();
  return signal?.aborted && !TRANSACTION_CONTROL.test(sql) ? abortError(signal) : undefined;
}

/** Calls `cancel` once, when the time is up or the caller's signal aborts. Returns a function that stops watching. */
export function watchLimits(sql: string, millis: number, cancel: (reason: Error) => void): () => void {
  const scope = currentScope();
  const signal = scope.signal && !TRANSACTION_CONTROL.test(sql) ? scope.signal : undefined;
  const onAbort = (): void => {
    stop();
    cancel(abortError(signal!));
  };
  const onTimeout = (): void => {
    stop();
    cancel(new Error(`the database did not respond within ${millis} ms (datasource.query-timeout)`));
  };
  const isTimed = millis > 0 && !scope.untimed;
  const timer = isTimed ? setTimeout(onTimeout, Math.min(millis, MAX_TIMER_MILLIS)).unref() : undefined;
  function stop(): void {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
  signal?.addEventListener('abort', onAbort);
  return stop;
}
