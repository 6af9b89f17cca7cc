import { HaricotError } from 'haricot';
import type { DataSource } from 'haricot/data';
import { databaseFailure } from './database-failure.js';
import { lockedTransaction } from './locked-transaction.js';

export type Value = string | number;
export type Row = readonly unknown[];

const POSTGRES_CHAR = 1042;

/** Runs SQL with `?` for its values, and returns rows whose columns are read by position, as JDBC does. */
export class Database {
  readonly source: DataSource;
  /** knex's name for it, such as `sqlite3`, `postgresql` or `mysql`. */
  readonly dialect: string;

  constructor(source: DataSource | undefined) {
    if (typeof source?.raw !== 'function') {
      throw new HaricotError('NO_DATA_SOURCE', 'a JDBC store was given no DataSource', {
        action:
          "Inject DataSource from 'haricot/data', and pass it to the constructor or to jdbcAuthentication().dataSource().",
      });
    }
    this.source = source;
    this.dialect = (source.client as { dialect: string }).dialect;
  }

  /** Runs calls to knex, and replaces their errors with ones that hold no value. */
  async attempt<T>(work: (source: DataSource) => PromiseLike<T>, statement?: string): Promise<T> {
    try {
      return await work(this.source);
    } catch (error) {
      throw databaseFailure(error, statement);
    }
  }

  async update(sql: string, ...values: Value[]): Promise<void> {
    checkPlaceholders(sql, values);
    await this.attempt((source) => source.raw(sql, values), sql);
  }

  async query(sql: string, ...values: Value[]): Promise<Row[]> {
    checkPlaceholders(sql, values);
    return await this.attempt(() => this.#rows(sql, values), sql);
  }

  /** A query in which every `?` stands for the same name. */
  queryByName(sql: string, name: string): Promise<Row[]> {
    return this.query(sql, ...Array<string>(placeholdersIn(sql) || 1).fill(name));
  }

  async hasTable(name: string): Promise<boolean> {
    if (this.dialect !== 'postgresql') return this.attempt((source) => source.schema.hasTable(name));
    return (await this.query('select 1 where to_regclass(?) is not null', name)).length > 0;
  }

  /** Runs `work` in a transaction, holding a lock on `subject`. */
  transaction<T>(subject: string, work: (database: Database) => Promise<T>): Promise<T> {
    return this.attempt((source) =>
      lockedTransaction(source, this.dialect, subject, (transaction) => work(new Database(transaction))),
    );
  }

  async #rows(sql: string, values: Value[]): Promise<Row[]> {
    const run = (text: string, options = {}): Promise<unknown> => this.source.raw(text, values).options(options);
    if (this.dialect === 'postgresql') {
      const result = (await run(sql, { rowMode: 'array' })) as { rows: Row[]; fields: { dataTypeID: number }[] };
      const isPadded = (column: number): boolean => result.fields[column]?.dataTypeID === POSTGRES_CHAR;
      return result.rows.map((row) =>
        row.map((value, column) => (typeof value === 'string' && isPadded(column) ? value.trimEnd() : value)),
      );
    }
    if (this.dialect === 'mysql') return ((await run(sql, { rowsAsArray: true })) as [object[]])[0].map(columnsOf);
    if (this.dialect !== 'sqlite3') return ((await run(sql)) as object[]).map(columnsOf);

    // SQLite's rows are objects. A subquery makes the names of columns distinct, but a name such as "1" still sorts first.
    const subquery = `(${sql.trimEnd().replace(/;$/, '')}\n)`;
    const rows = (await run(`select * from ${subquery}`)) as object[];
    const names = Object.keys(rows[0] ?? {});
    if (!names.some((name) => /^\d+$/.test(name))) return rows.map(columnsOf);
    const renamed = `with by_position(${names.map((_, index) => `c${index}`).join()}) as ${subquery}`;
    return ((await run(`${renamed} select * from by_position`)) as object[]).map(columnsOf);
  }
}

export function placeholdersIn(sql: string): number {
  return sql.match(/(?<!\\)\?/g)?.length ?? 0;
}

function checkPlaceholders(sql: string, values: readonly Value[]): void {
  // knex would take a value for `??` as the name of a column.
  if (placeholdersIn(sql) === values.length && !/(?<!\\)\?\?/.test(sql)) return;
  throw new HaricotError('INVALID_QUERY', `a statement needs one ? for each of its ${values.length} values`, {
    details: [['Statement', sql]],
    action: 'Write a single ? where each value goes, without quotes.',
  });
}

function columnsOf(row: object): Row {
  return Object.values(row);
}
