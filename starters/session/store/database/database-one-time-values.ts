import { randomInt } from 'node:crypto';
import type { DataSource } from 'haricot/data';
import { decodeOneTimeValue, encodeOneTimeValue, oneTimeId, oneTimeValue } from '../one-time-values.js';
import { toAscii } from './content-column.js';
import { type BigIntColumn, runStatement, SESSIONS } from './session-tables.js';

type Row = { revision: BigIntColumn; content: string } | undefined;

/**
 * Keeps one-time values in the sessions' table, so an app whose database user may not create tables needs no migration.
 * Such a row cannot be loaded as a session: no cookie hashes to its id, and its content has another shape.
 */
export class DatabaseOneTimeValues {
  constructor(private readonly db: DataSource) {}

  async put(key: string, value: string, ttlMillis: number): Promise<void> {
    const entry = oneTimeValue(key, value, ttlMillis);
    const row = {
      id: oneTimeId(key),
      expires_at: entry.expiresAt,
      accessed_at: Date.now(),
      expired: 0,
      // Tells this value from an earlier or later one under the same key.
      revision: randomInt(2 ** 47),
      content: toAscii(encodeOneTimeValue(entry)),
    };
    await runStatement(this.db(SESSIONS).insert(row).onConflict('id').merge());
  }

  async peek(key: string): Promise<string | undefined> {
    return decodeOneTimeValue((await this.read(oneTimeId(key)))?.content);
  }

  /** The value belongs to the caller whose statement deletes the row that it has read. */
  async take(key: string): Promise<string | undefined> {
    const id = oneTimeId(key);
    for (let row = await this.read(id); row; row = await this.read(id)) {
      const unchanged = this.db(SESSIONS).where({ id, revision: Number(row.revision) });
      if ((await runStatement<number>(unchanged.delete())) > 0) return decodeOneTimeValue(row.content);
    }
    return undefined;
  }

  private read(id: string): Promise<Row> {
    return runStatement<Row>(this.db(SESSIONS).where({ id }).first('revision', 'content'));
  }
}
