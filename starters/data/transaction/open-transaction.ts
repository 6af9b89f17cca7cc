import { clientOf, type KnexClient, type TransactionBody } from '../connection/knex-client.js';
import type { Knex } from '../data-source.js';
import { currentScope, enterScope } from '../query-scope.js';

/** A transaction, or a savepoint in one, that the async context carries. */
export interface OpenTransaction {
  /** The client of the DataSource that it belongs to. */
  readonly origin: KnexClient;
  readonly handle: Knex.Transaction;
  /** Shared by a transaction and its savepoints. */
  readonly state: TransactionState;
  /** The nested call that has joined it. After a rollback, the rest of that call must not commit by itself. */
  readonly call?: { isRunning: boolean };
}

export interface TransactionState {
  /** Timers and unawaited promises keep the context after the transaction has ended. */
  hasEnded: boolean;
  /** Why it must not commit. */
  rollbackOnly?: { readonly cause: unknown };
  /** Set once it is rolled back, by us or by the server, after which further statements would commit by themselves. */
  aborted?: Error;
  /** Savepoints that the app ends by hand. They have no body, so the context cannot carry them. */
  manualSavepoints?: Knex.Transaction[];
}

export function openTransactionOf(origin: KnexClient): OpenTransaction | undefined {
  return currentScope().transactions?.find(
    // A handle that the app has committed or rolled back by itself stays current, so that further queries fail.
    (open) =>
      open.origin === origin && isInForce(open) && !(open.handle.parentTransaction && open.handle.isCompleted()),
  );
}

export function transactionsWith(open: OpenTransaction): OpenTransaction[] {
  return [open, ...(currentScope().transactions ?? []).filter(isInForce)];
}

function isInForce({ state, call }: OpenTransaction): boolean {
  return !state.hasEnded || (state.aborted !== undefined && call?.isRunning === true);
}

function innermost({ handle, state }: Pick<OpenTransaction, 'handle' | 'state'>): Knex.Transaction {
  const manual = state.manualSavepoints?.find((each) => each.parentTransaction === handle && !each.isCompleted());
  return manual ? innermost({ handle: manual, state }) : handle;
}

/** Sends a DataSource's queries to the caller's open transaction, and turns its `transaction()` into a savepoint there. */
export function joinOpenTransactions(origin: KnexClient): void {
  const { runner, transaction } = origin;
  origin.runner = function (builder) {
    const open = builder._connection ? undefined : openTransactionOf(origin);
    if (!open) return runner.call(this, builder);
    if (open.state.aborted) throw open.state.aborted;
    return clientOf(open.handle).runner(builder);
  };
  origin.transaction = function (body, config, outer) {
    const open = config?.connection ? undefined : openTransactionOf(origin);
    if (!open) return transaction.call(this, body, config, outer);
    if (open.state.aborted) throw open.state.aborted;
    return innermost(open).transaction(body as () => Promise<unknown>, config);
  };
}

/**
 * Makes each savepoint the open transaction for its own body. Knex runs sibling savepoints one after the other, so one
 * that started from the parent there would wait forever.
 */
export function followSavepoints(parent: OpenTransaction): void {
  const client = clientOf(parent.handle);
  const { transaction } = client;
  client.transaction = function (body, config, outer) {
    const followed: TransactionBody = (handle) => {
      const open = { ...parent, handle };
      followSavepoints(open);
      return enterScope({ transactions: transactionsWith(open) }, () => {
        const result = body(handle) as PromiseLike<unknown> | undefined;
        if (typeof result?.then === 'function') return Promise.resolve(result);
        (open.state.manualSavepoints ??= []).push(handle);
        return result;
      });
    };
    return transaction.call(this, followed, config, outer);
  };
}
