import { randomInt } from 'node:crypto';
import { decodeOneTimeValue, encodeOneTimeValue, oneTimeId, oneTimeValue } from '../one-time-values.js';
import { toAscii } from './content-column.js';
import { type BigIntColumn, SESSIONS } from './session-tables.js';
import type { Run } from './statements.js';

type Row = { revision: BigIntColumn; content: string } | undefined;

/**
 * Keeps one-time values in the sessions' table, so an app whose database user may not create tables needs no migration.
 * Such a row cannot be loaded as a session: no cookie hashes to its id, and its content has another shape.
 */
export class DatabaseOneTimeValues {
  constructor(private readonly run: Run) {}

  /** Writes only over the revision that it has read, so a statement that arrives late replaces no newer value. */
  async put(key: string, value: string, ttlMillis: number): Promise<void> {
    const entry = oneTimeValue(key, value, ttlMillis);
    const id = oneTimeId(key);
    const row = {
      id,
      expires_at: entry.expiresAt,
      accessed_at: Date.now(),
      expired: 0,
      // Tells this value from an earlier or later one under the same key.
      revision: randomInt(2 ** 47),
      content: toAscii(encodeOneTimeValue(entry)),
    };
    for (;;) {
      const old = await this.read(id);
      const revision = old ? Number(old.revision) : randomInt(2 ** 47);
      // Databases differ in how they report an ignored insert, so the row starts empty, and the update decides.
      if (!old)
        await this.run((db) =>
          db(SESSIONS)
            .insert({ ...row, revision, content: '' })
            .onConflict('id')
            .ignore(),
        );
      if ((await this.run<number>((db) => db(SESSIONS).where({ id, revision }).update(row))) > 0) return;
    }
  }

  async peek(key: string): Promise<string | undefined> {
    return decodeOneTimeValue((await this.read(oneTimeId(key)))?.content);
  }

  /** The value belongs to the caller whose statement deletes the row that it has read. */
  async take(key: string): Promise<string | undefined> {
    const id = oneTimeId(key);
    for (let row = await this.read(id); row; row = await this.read(id)) {
      const unchanged = { id, revision: Number(row.revision) };
      if ((await this.run<number>((db) => db(SESSIONS).where(unchanged).delete())) > 0)
        return decodeOneTimeValue(row.content);
    }
    return undefined;
  }

  private read(id: string): Promise<Row> {
    return this.run<Row>((db) => db(SESSIONS).where({ id }).first('revision', 'content'));
  }
}
