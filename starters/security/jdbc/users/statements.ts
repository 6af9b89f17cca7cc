import { placeholdersIn, type Database, type Row, type Value } from '../sql/database.js';
import { STATEMENTS, type JdbcUserDetailsManagerOptions, type Statement } from './jdbc-options.js';
import { UserReader } from './user-reader.js';

/** The manager's statements by name, on a pool or inside a transaction. */
export class Statements {
  readonly users: UserReader;

  constructor(
    readonly database: Database,
    readonly options: JdbcUserDetailsManagerOptions,
  ) {
    this.users = new UserReader(database, options);
  }

  query(name: Statement, ...values: Value[]): Promise<Row[]> {
    return this.database.query(this.#sql(name), ...values);
  }

  update(name: Statement, ...values: Value[]): Promise<void> {
    return this.database.update(this.#sql(name), ...values);
  }

  placeholders(name: Statement): number {
    return placeholdersIn(this.#sql(name));
  }

  /** Serializes changes to the same user or group. */
  transaction<T>(kind: 'user' | 'group', name: string, work: (statements: Statements) => Promise<T>): Promise<T> {
    const subject = `${kind}:${String(name).toLowerCase()}`;
    return this.database.transaction(subject, (database) => work(new Statements(database, this.options)));
  }

  /** Authorities in their stored form: without the role prefix, and without duplicates. */
  unprefixed(authorities: readonly string[]): string[] {
    const { rolePrefix = '' } = this.options;
    return [
      ...new Set(authorities.map((name) => (name.startsWith(rolePrefix) ? name.slice(rolePrefix.length) : name))),
    ];
  }

  #sql(name: Statement): string {
    const sql = STATEMENTS[name];
    // The word is reserved in MySQL 8.
    return this.options[name] ?? (this.database.dialect === 'mysql' ? sql.replace(/\bgroups\b/, '`groups`') : sql);
  }
}
