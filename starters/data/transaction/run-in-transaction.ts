import { HaricotError } from 'haricot';
import { clientOf, isDataSource, type KnexClient } from '../connection/knex-client.js';
import { manageDataSource } from '../connection/manage-data-source.js';
import type { DataSource } from '../data-source.js';
import { awaitInScope, currentScope, detachSockets } from '../query-scope.js';
import { followSavepoints, type OpenTransaction, openTransactionOf, transactionsWith } from './open-transaction.js';
import { checkTransactionOptions, type TransactionOptions } from './transaction-options.js';

type Action<T> = (transaction: DataSource) => T | PromiseLike<T>;

/**
 * Runs `action` in a transaction that every query on `dataSource` inside it joins. It commits when `action` resolves,
 * and rolls back when it throws. A nested call joins the outer transaction.
 *
 * @example
 * ```ts
 * await runInTransaction(dataSource, async () => {
 *   await users.createUser(ada);
 *   await dataSource('profiles').insert({ username: 'ada' });
 * });
 * ```
 */
export async function runInTransaction<T>(
  dataSource: DataSource,
  action: (transaction: DataSource) => T | PromiseLike<T>,
  options: TransactionOptions = {},
): Promise<T> {
  if (!isDataSource(dataSource) || dataSource.isTransaction || typeof action !== 'function') {
    throw new HaricotError('INVALID_TRANSACTION', 'runInTransaction needs a DataSource and a function', {
      action:
        "Write runInTransaction(dataSource, async () => ...), with the DataSource bean and not a transaction's handle.",
    });
  }
  checkTransactionOptions(options);
  const origin = manageDataSource(dataSource);
  const outer = openTransactionOf(origin);
  return await (outer ? join(outer, action) : begin(dataSource, origin, action, options));
}

/** The knex handle of the transaction that a query on `dataSource` would join here, if there is one. */
export function currentTransaction(dataSource: DataSource): DataSource | undefined {
  if (!currentScope().transactions?.length || dataSource.isTransaction) return undefined;
  return openTransactionOf(manageDataSource(dataSource))?.handle;
}

/**
 * Runs `action` outside the current transaction, so that its queries need a connection of their own. SQLite has only
 * one: there they wait until the transaction has ended, so do not await them inside it.
 */
export function runOutsideTransaction<T>(action: () => T | PromiseLike<T>): Promise<T> {
  return awaitInScope({ transactions: undefined }, action);
}

async function join<T>(outer: OpenTransaction, action: Action<T>): Promise<T> {
  const { handle, state } = outer;
  const call = { isRunning: true };
  try {
    return await awaitInScope({ transactions: transactionsWith({ ...outer, call }) }, () => action(handle));
  } catch (cause) {
    // Part of the failed call's work may be done, and only a rollback of everything undoes it.
    state.rollbackOnly ??= { cause };
    throw cause;
  } finally {
    call.isRunning = false;
  }
}

async function begin<T>(
  dataSource: DataSource,
  origin: KnexClient,
  action: Action<T>,
  options: TransactionOptions,
): Promise<T> {
  const isSqlite = origin.dialect === 'sqlite3';
  let failure: { readonly error: unknown } | undefined;
  const result = await dataSource
    .transaction(
      async (handle) => {
        const open = { origin, handle, state: { hasEnded: false } };
        // If BEGIN fails, knex rejects with that error and still calls this function.
        if (handle.isCompleted()) return undefined as T;
        try {
          if (isSqlite && !options.readOnly) await takeWriteLock(handle);
          return await runToCommit(open, action);
        } catch (error) {
          failure = { error };
          throw error;
        }
      },
      isSqlite ? {} : options,
    )
    .catch((error: unknown) => void (failure ??= { error }));
  // Knex would report a failed rollback in place of its cause, and would resolve after `throw undefined`.
  if (failure) throw failure.error;
  return result as T;
}

async function runToCommit<T>(open: OpenTransaction, action: Action<T>): Promise<T> {
  const { handle, state } = open;
  let failedQuery: Error | undefined;
  handle.on('query-error', (error: NodeJS.ErrnoException) => {
    failedQuery ??= error;
    if (error.code === 'ER_LOCK_DEADLOCK' || error.code === 'ER_CHECKREAD') state.aborted ??= rolledBack(error);
  });
  followSavepoints(open);
  detachSockets();
  const result = await awaitInScope({ transactions: transactionsWith(open) }, async () => {
    try {
      return await action(handle);
    } catch (cause) {
      state.rollbackOnly ??= { cause };
      throw cause;
    } finally {
      if (state.rollbackOnly) state.aborted ??= rolledBack(state.rollbackOnly.cause);
      state.hasEnded = true;
    }
  });
  if (state.aborted) throw state.aborted;
  // After a failed statement, PostgreSQL responds to COMMIT by rolling back, with no error.
  if (failedQuery && clientOf(handle).dialect === 'postgresql') {
    await handle.raw('select 1').catch(() => Promise.reject(rolledBack(failedQuery)));
  }
  return result;
}

/** Knex begins a deferred transaction, which fails at once if it has read and then finds another writer. */
async function takeWriteLock(handle: DataSource): Promise<void> {
  await handle.raw('commit');
  await handle.raw('begin immediate');
}

function rolledBack(cause: unknown): HaricotError {
  return new HaricotError('TRANSACTION_ROLLED_BACK', 'the transaction was rolled back, because a part of it failed', {
    action:
      'Let that error propagate, or wrap the part that may fail in dataSource.transaction(), which is a savepoint.',
    cause,
  });
}
