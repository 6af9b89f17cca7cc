import type { DataSource } from 'haricot/data';
import type { Leases } from '../locks.js';
import { LOCKS, runStatement } from './session-tables.js';

/** A lease is a row. */
export class DatabaseLeases implements Leases {
  constructor(private readonly db: DataSource) {}

  async claim(id: string, owner: string, millis: number): Promise<boolean> {
    // Databases differ in how they report an ignored insert, so the row starts free, and the update decides.
    await runStatement(this.db(LOCKS).insert({ id, owner: '', expires_at: 0 }).onConflict('id').ignore());
    const now = Date.now();
    const mine = this.db(LOCKS)
      .where({ id })
      .where((row) => void row.where({ owner }).orWhere('expires_at', '<=', now));
    return (await runStatement<number>(mine.update({ owner, expires_at: now + millis }))) > 0;
  }

  release(id: string, owner: string): Promise<unknown> {
    return runStatement(this.db(LOCKS).where({ id, owner }).delete());
  }
}
