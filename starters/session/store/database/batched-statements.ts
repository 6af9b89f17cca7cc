import type { SendBatch } from './batcher.js';
import { live, prolongedTimes, type Row, WHOLE_ROW } from './session-rows.js';
import type { Run } from './statements.js';

/** The name changes with the text: behind a pooler, processes of two versions can share a server connection. */
const PREPARED = { name: 'haricot_load_sessions_1' };
/** The server lacks the statement or has it already, as behind a pooler, or its table has been altered. */
const NOT_PREPARED = /^(26000|42P05|0A000)$/;
const UNREADABLE = /^(22...|XX00.|SQLITE_(CORRUPT|TOOBIG))$/;

/** Loads the rows of a batch in one query. PostgreSQL's is prepared, until that turns out not to work. */
export function loadingRows(dialect: string): SendBatch<Row> {
  let prepares = dialect === 'postgresql';

  async function select(run: Run, ids: () => string[]): Promise<Row[]> {
    if (prepares) {
      try {
        return await run((db) => live(db).whereRaw('?? = any(?)', ['id', ids()]).select(WHOLE_ROW).options(PREPARED));
      } catch (error) {
        if (!hasCode(error, NOT_PREPARED)) throw error;
        prepares = false;
      }
    }
    return run((db) => live(db).whereIn('id', ids()).select(WHOLE_ROW));
  }

  return async (run, ids) => new Map((await select(run, ids)).map((row) => [row.id, row]));
}

/** Whether a query failed because the database could not read the data of one of its rows. */
export function isUnreadableRow(error: unknown): boolean {
  return hasCode(error, UNREADABLE);
}

/**
 * Prolongs the rows of a batch in one statement, and names those that need no further try. A statement that waited for
 * one row's lock would hold the locks of the others meanwhile. So PostgreSQL skips a locked row, and MariaDB, which
 * cannot report the rows that it has changed, has no such statement.
 */
export function touchingRows(dialect: string, timeoutMillis: number): SendBatch<true> | undefined {
  if (dialect === 'sqlite3') {
    return async (run, ids) => {
      await run((db) => live(db).whereIn('id', ids()).update(prolongedTimes(db, timeoutMillis)));
      return new Map(ids().map((id) => [id, true]));
    };
  }
  if (dialect !== 'postgresql') return undefined;
  return async (run, ids) => {
    const rows = await run<Pick<Row, 'id'>[]>((db) =>
      live(db)
        .whereIn('id', live(db).whereIn('id', ids()).select('id').forUpdate().skipLocked())
        .update(prolongedTimes(db, timeoutMillis), ['id']),
    );
    return new Map(rows.map(({ id }) => [id, true]));
  };
}

function hasCode(error: unknown, codes: RegExp): boolean {
  return codes.test((error as NodeJS.ErrnoException).code ?? '');
}
