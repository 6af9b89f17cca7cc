import { hash } from 'node:crypto';
import { createTableIfAbsent, type DataSource } from 'haricot/data';

const TABLE = 'haricot_remember_me_cutoffs';

interface Row {
  email_hash: string;
  /** Milliseconds since 1970. PostgreSQL returns them as text. */
  cutoff: number | string;
}

/**
 * A signed remember-me cookie is stored nowhere, so by itself only a new password ends it. This keeps, for each account,
 * the time before which such cookies are refused.
 */
export class SignedCookieCutoffs {
  constructor(private readonly dataSource: DataSource) {}

  createSchema(): Promise<void> {
    return createTableIfAbsent(this.dataSource, TABLE, (table) => {
      table.string('email_hash', 64).notNullable().primary();
      table.bigInteger('cutoff').notNullable();
    });
  }

  /** Ends the cookies that the account has been issued so far. */
  async revoke(email: string): Promise<void> {
    const row = { ...keyOf(email), cutoff: Date.now() };
    await this.dataSource<Row>(TABLE).insert(row).onConflict('email_hash').merge();
  }

  async isRevoked(email: string, issuedAt: number): Promise<boolean> {
    const row = await this.dataSource<Row>(TABLE).where(keyOf(email)).first();
    return !!row && issuedAt <= Number(row.cutoff);
  }
}

function keyOf(email: string): Pick<Row, 'email_hash'> {
  return { email_hash: hash('sha256', email) };
}
