import type { DataSource } from 'haricot/data';
import {
  PersistentTokenRepository,
  type PersistentRememberMeToken,
} from '../web/remember-me/persistent-token-repository.js';
import { createTokenTable } from './schema.js';
import { textOf } from './sql/columns.js';
import { hasCode } from './sql/database-failure.js';
import { Database } from './sql/database.js';
import { isStorable } from './users/stored-username.js';

const TABLE = 'persistent_logins';

/**
 * Keeps remember-me tokens in Spring's `persistent_logins` table, where they survive restarts and are shared by
 * processes.
 */
export class JdbcTokenRepositoryImpl extends PersistentTokenRepository {
  readonly #database: Database;

  constructor(dataSource: DataSource) {
    super();
    this.#database = new Database(dataSource);
  }

  /** Creates the table if it is missing. Safe to repeat, also from several processes at once. */
  createSchema(): Promise<void> {
    return this.#database.attempt(() => createTokenTable(this.#database));
  }

  async createNewToken({ username, series, tokenValue, date }: PersistentRememberMeToken): Promise<void> {
    await this.#database.attempt((sql) => sql(TABLE).insert({ username, series, token: tokenValue, last_used: date }));
  }

  async getTokenForSeries(series: string): Promise<PersistentRememberMeToken | undefined> {
    if (!isStorable(series)) return undefined;
    const rows = await this.#database
      .query(`select username, series, token, last_used from ${TABLE} where series = ?`, series)
      .catch((error: unknown) => {
        if (hasCode(error, 'VALUE_DOES_NOT_FIT')) return [];
        throw error;
      });
    // MySQL also finds the series in other letter cases.
    const row = rows.find(([, stored]) => textOf(stored) === series);
    return row && { username: textOf(row[0]), series, tokenValue: textOf(row[2]), date: dateOf(row[3]) };
  }

  async updateToken({ series, tokenValue, date }: PersistentRememberMeToken, expectedValue: string): Promise<boolean> {
    const changed = await this.#database.attempt((sql) =>
      sql(TABLE).where({ series, token: expectedValue }).update({ token: tokenValue, last_used: date }),
    );
    return changed > 0;
  }

  async removeUserTokens(username: string): Promise<void> {
    if (!isStorable(username)) return;
    // On the other databases, the column's collation ignores letter case.
    const named = this.#database.dialect === 'postgresql' ? 'lower(username) = lower(?)' : 'username = ?';
    await this.#database.update(`delete from ${TABLE} where ${named}`, username);
  }

  /** Deletes the tokens of browsers that never came back, which nothing else does. */
  async removeTokensUnusedSince(date: Date): Promise<void> {
    await this.#database.attempt((sql) => sql(TABLE).where('last_used', '<', date).delete());
  }
}

/** An unreadable date is treated as the epoch: as NaN, the token would never expire. */
function dateOf(value: unknown): Date {
  return new Date(new Date(value as Date | number | string).getTime() || 0);
}
