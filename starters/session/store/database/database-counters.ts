import { checkIncrement, CLOCK, incremented } from '../counter.js';
import { digest } from '../digest.js';
import { KeyedLock } from '../locks.js';
import type { Counter } from '../session-store.js';
import { type BigIntColumn, COUNTERS } from './session-tables.js';
import type { Run } from './statements.js';

type Row = { total: BigIntColumn; ends: BigIntColumn } | undefined;

/** The database's time in milliseconds since 1970, by knex's name for the dialect. */
const NOW: Partial<Record<string, string>> = {
  postgresql: 'extract(epoch from clock_timestamp()) * 1000',
  mysql: "timestampdiff(microsecond, '1970-01-01', utc_timestamp(3)) / 1000",
  sqlite3: "round((julianday('now') - 2440587.5) * 86400000)",
};

/** A counter is a row, which is written only if it is still as it was read. */
export class DatabaseCounters {
  private readonly line = new KeyedLock();

  constructor(private readonly dialect: string) {}

  async increment(run: Run, key: string, amount: number, windowMillis: number): Promise<Counter> {
    checkIncrement(amount, windowMillis);
    if (key === CLOCK && amount === 0) return { count: 0, windowEnd: await this.now(run) };
    const id = digest(key);
    return this.line.run(id, async () => {
      for (;;) {
        const row = await run<Row>((db) => db(COUNTERS).where({ id }).first('total', 'expires_at as ends'));
        const old = { count: Number(row?.total ?? 0), windowEnd: Number(row?.ends ?? 0) };
        const next = incremented(old, amount, windowMillis);
        if (amount === 0 || (old.count === 0 && next.count === 0)) return next;

        const asRead = { id, total: old.count, expires_at: old.windowEnd };
        if (!row) await run((db) => db(COUNTERS).insert(asRead).onConflict('id').ignore());
        const written = await run<number>((db) => {
          const same = db(COUNTERS).where(asRead);
          return next.count > 0 ? same.update({ total: next.count, expires_at: next.windowEnd }) : same.delete();
        });
        if (written > 0) return next;
      }
    });
  }

  private async now(run: Run): Promise<number> {
    const expression = NOW[this.dialect];
    if (!expression) return Date.now();
    const row = await run<{ millis: BigIntColumn }>((db) => db.first(db.raw(`${expression} as millis`)));
    return Math.floor(Number(row.millis));
  }
}
