import type { Leases } from '../locks.js';
import type { Deadline } from '../session-store.js';
import { LOCKS } from './session-tables.js';
import type { Statements } from './statements.js';

/** A lease is a row. */
export class DatabaseLeases implements Leases {
  constructor(private readonly statements: Statements) {}

  async claim(id: string, owner: string, millis: number, deadline?: Deadline): Promise<boolean> {
    const run = this.statements.within(deadline);
    // Databases differ in how they report an ignored insert, so the row starts free, and the update decides.
    await run((db) => db(LOCKS).insert({ id, owner: '', expires_at: 0 }).onConflict('id').ignore());
    const now = Date.now();
    const claimed = await run<number>((db) =>
      db(LOCKS)
        .where({ id })
        .where((row) => void row.where({ owner }).orWhere('expires_at', '<=', now))
        .update({ owner, expires_at: now + millis }),
    );
    return claimed > 0;
  }

  release(id: string, owner: string, deadline?: Deadline): Promise<unknown> {
    return this.statements.within(deadline)((db) => db(LOCKS).where({ id, owner }).delete());
  }
}
