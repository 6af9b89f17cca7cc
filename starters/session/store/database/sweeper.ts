import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'haricot';
import { COUNTERS, LOCKS, SESSIONS } from './session-tables.js';
import type { Run } from './statements.js';

const SWEEP_MILLIS = 60_000;
const BATCH = 500;

/** Frees the space of dead rows, which no operation sees anyway. It works in batches, and lets requests in between. */
export class Sweeper {
  private readonly timer: NodeJS.Timeout;
  private running: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly run: Run,
    logger: Logger,
  ) {
    const failed = (error: unknown): void => {
      if (!this.closed) logger.error('Could not remove dead sessions', error);
    };
    this.timer = setInterval(() => void (this.running ?? this.sweep().catch(failed)), SWEEP_MILLIS).unref();
  }

  sweep(): Promise<void> {
    return (this.running ??= this.sweepTables().finally(() => (this.running = undefined)));
  }

  close(): void {
    this.closed = true;
    clearInterval(this.timer);
  }

  private async sweepTables(): Promise<void> {
    const now = Date.now();
    for (const table of [SESSIONS, LOCKS, COUNTERS]) {
      while (!this.closed) {
        const start = performance.now();
        const ids = await this.run<string[]>((db) => db(table).where('expires_at', '<=', now).limit(BATCH).pluck('id'));
        if (ids.length === 0) break;
        // A counter or a lock may have come back to life since.
        await this.run((db) => db(table).whereIn('id', ids).where('expires_at', '<=', now).delete());
        if (ids.length < BATCH) break;
        // Half of the time is left to others, among them processes that poll for SQLite's lock.
        await sleep(Math.min(performance.now() - start, 1000));
      }
    }
  }
}
