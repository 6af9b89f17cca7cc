import { setImmediate } from 'node:timers';
import { onDeadline } from '../call-deadline.js';
import type { Deadline } from '../session-store.js';
import type { Run, Statements } from './statements.js';

/** Bounds the size of a statement and of its result. Further calls start another batch. */
export const MAX_BATCH_SIZE = 64;

/** The shape of a session's id. A database might refuse any other text, and with it the whole statement. */
const PLAIN_ID = /^[\w-]{1,64}$/;

/**
 * Sends one statement for a batch, and gives the results by id. It reads `ids` as it builds the statement, so that
 * callers who have left by then are not included.
 */
export type SendBatch<T> = (run: Run, ids: () => string[]) => Promise<ReadonlyMap<string, T>>;

interface Call<T> {
  readonly id: string;
  resolve(result: T | undefined): void;
  reject(reason: unknown): void;
}

interface Batch<T> {
  /** The callers that still wait. */
  readonly calls: Set<Call<T>>;
  readonly abandoned: AbortController;
}

/**
 * Gathers the calls of one turn of the event loop into one statement. A batch is closed before its statement is sent,
 * so every caller sees all that was committed before its call. The statement runs in no caller's async context, and is
 * cancelled once all their deadlines have passed.
 */
export class Batcher<T> {
  private open: Batch<T> | undefined;

  constructor(
    private readonly statements: Statements,
    private readonly send: SendBatch<T>,
  ) {}

  add(id: string, deadline: Deadline | undefined): Promise<T | undefined> {
    this.statements.noteCaller();
    const { calls, abandoned } = this.batchFor(id);
    return new Promise((resolve, reject) => {
      const call = { id, resolve, reject };
      calls.add(call);
      onDeadline(deadline, (reason) => {
        if (!calls.delete(call)) return;
        reject(reason);
        if (calls.size > 0) return;
        if (this.open?.calls === calls) this.open = undefined;
        abandoned.abort(reason);
      });
    });
  }

  private batchFor(id: string): Batch<T> {
    if (typeof id !== 'string' || !PLAIN_ID.test(id)) return this.schedule();
    if (!this.open || this.open.calls.size >= MAX_BATCH_SIZE) this.open = this.schedule();
    return this.open;
  }

  private schedule(): Batch<T> {
    const batch: Batch<T> = { calls: new Set(), abandoned: new AbortController() };
    this.statements.outsideTransactions(() => setImmediate(() => void this.flush(batch)));
    return batch;
  }

  private async flush(batch: Batch<T>): Promise<void> {
    if (this.open === batch) this.open = undefined;
    const { calls, abandoned } = batch;
    const ids = (): string[] => [...new Set([...calls].map(({ id }) => id))];
    try {
      const results = await this.send(this.statements.within(abandoned), ids);
      for (const call of calls) call.resolve(results.get(call.id));
    } catch (error) {
      for (const call of calls) call.reject(error);
    }
    calls.clear();
  }
}
