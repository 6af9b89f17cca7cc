import type { DataSource } from 'haricot/data';
import type { Knex } from 'knex';
import { type BigIntColumn, SESSIONS } from './session-tables.js';
import type { Run } from './statements.js';

export interface Row {
  id: string;
  accessed: BigIntColumn;
  expired: number;
  revision: BigIntColumn;
  content: string;
}

export type Columns = Record<string, string | number>;

/** Names of one word are left alone by a knex that turns results into camel case. */
export const SUMMARY = ['id', 'accessed_at as accessed', 'expired'];
export const WHOLE_ROW = [...SUMMARY, 'revision', 'content'];

/** Starts a statement on the sessions that have not timed out. */
export function live(db: DataSource, columns: Columns = {}): Knex.QueryBuilder {
  return db(SESSIONS).where(columns).where('expires_at', '>', Date.now());
}

export function readRow(run: Run, id: string): Promise<Row | undefined> {
  return run((db) => live(db, { id }).first(WHOLE_ROW));
}

/** The times of a row that is used now. They never move back, or a clock that is behind for a moment would shorten its life. */
export function prolongedTimes(db: DataSource, timeoutMillis: number): Record<string, Knex.Raw> {
  const now = Date.now();
  const unlessBehind = (column: string, time: number): Knex.Raw =>
    db.raw('case when accessed_at > ? then ?? else ? end', [now, column, time]);
  return { expires_at: unlessBehind('expires_at', now + timeoutMillis), accessed_at: unlessBehind('accessed_at', now) };
}
