import { AsyncLocalStorage } from 'node:async_hooks';
import type { OpenTransaction } from './transaction/open-transaction.js';

/** What the async context says about the queries that start in it. */
export interface QueryScope {
  readonly signal?: AbortSignal;
  /** Innermost first. Several DataSources may each have one. */
  readonly transactions?: readonly OpenTransaction[];
  /** Lifts `datasource.query-timeout`. */
  readonly untimed?: boolean;
}

const EMPTY: QueryScope = {};
const storage = new AsyncLocalStorage<QueryScope>();

export function currentScope(): QueryScope {
  return storage.getStore() ?? EMPTY;
}

export function enterScope<T>(changes: QueryScope, action: () => T): T {
  return storage.run({ ...currentScope(), ...changes }, action);
}

/** A query builder starts only when it is awaited, so that has to happen inside the scope too. */
export function awaitInScope<T>(changes: QueryScope, action: () => T | PromiseLike<T>): Promise<T> {
  return enterScope(changes, async () => await action());
}

export function leaveScope<T>(action: () => T): T {
  return storage.getStore() ? storage.run(EMPTY, action) : action();
}

let areSocketsDetached = false;

/**
 * A socket's events run in the context that opened it. Any library's pool may open one during a transaction and lend it
 * to other requests, whose callbacks would then join that transaction. Acts once in a process.
 */
export function detachSockets(): void {
  if (areSocketsDetached) return;
  areSocketsDetached = true;
  const sockets = process.getBuiltinModule('node:net').Socket.prototype as { connect: (...args: never[]) => unknown };
  const { connect } = sockets;
  sockets.connect = function (...args) {
    return leaveScope(() => connect.apply(this, args));
  };
}

/**
 * Runs `action` so that its queries stop when `signal` aborts: one that waits for a connection leaves the queue, one
 * that runs is cancelled on the server, and later ones are not sent. They reject with an `AbortError`.
 *
 * @example
 * ```ts
 * const rows = await runWithSignal(AbortSignal.timeout(2000), () => dataSource('orders').select());
 * ```
 */
export function runWithSignal<T>(signal: AbortSignal | undefined, action: () => T | PromiseLike<T>): Promise<T> {
  const outer = currentScope().signal;
  return awaitInScope({ signal: outer && signal ? AbortSignal.any([outer, signal]) : (signal ?? outer) }, action);
}

/** Not the signal's own reason, because knex rewrites the message of a query's error. */
export function abortError(signal: AbortSignal): Error {
  const error = new Error('the query was aborted', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}
