import { HaricotError } from 'haricot';
import { noSuchUser } from '../../core/users/user-errors.js';
import { textOf } from '../sql/columns.js';
import type { Database, Row } from '../sql/database.js';
import type { JdbcDaoOptions } from './jdbc-options.js';
import { sameName } from './stored-username.js';
import { candidatesFor, chosenFrom, type UserRow } from './user-row.js';

const AUTHORITIES = 'select username, authority from authorities where username = ?';
const GROUP_AUTHORITIES =
  'select m.username, a.authority from group_members m join group_authorities a on a.group_id = m.group_id ' +
  'where m.username = ?';

/** The queries for one user, on a pool or inside a transaction. */
export class UserReader {
  constructor(
    readonly database: Database,
    private readonly options: JdbcDaoOptions,
  ) {}

  get readsAuthorities(): boolean {
    return this.options.enableAuthorities ?? true;
  }

  get readsGroups(): boolean {
    return this.options.enableGroups ?? this.options.groupAuthoritiesByUsernameQuery !== undefined;
  }

  candidates(name: string): Promise<UserRow[]> {
    return candidatesFor(this.database, name, this.options.usersByUsernameQuery);
  }

  async find(name: string): Promise<UserRow | undefined> {
    return chosenFrom(await this.candidates(name), name);
  }

  async existing(name: string): Promise<UserRow> {
    const row = await this.find(name);
    if (row) return row;
    throw noSuchUser(name);
  }

  async ownAuthorities(stored: string): Promise<string[]> {
    const query = this.options.authoritiesByUsernameQuery;
    if (!this.readsAuthorities) return [];
    return query === undefined ? this.#standard(AUTHORITIES, stored) : this.#custom(query, stored, 1);
  }

  async groupAuthorities(stored: string): Promise<string[]> {
    const query = this.options.groupAuthoritiesByUsernameQuery;
    if (!this.readsGroups) return [];
    return query === undefined ? this.#standard(GROUP_AUTHORITIES, stored) : this.#custom(query, stored, 2);
  }

  /** An empty column, as an outer join gives, grants nothing. */
  authoritiesIn(rows: readonly Row[], column: number): string[] {
    const names = rows.map((row) => textOf(row[column])).filter((name) => name.trim() !== '');
    return names.map((name) => (this.options.rolePrefix ?? '') + name);
  }

  async #standard(query: string, stored: string): Promise<string[]> {
    const rows = await this.database.query(query, stored);
    const own = rows.filter(([holder]) => sameName(textOf(holder), stored));
    return this.authoritiesIn(own, 1);
  }

  async #custom(query: string, stored: string, column: number): Promise<string[]> {
    const rows = await this.database.queryByName(query, stored);
    if (rows.every((row) => row.length > column)) return this.authoritiesIn(rows, column);
    throw new HaricotError('INVALID_QUERY', `a query has no column ${column + 1}, where the authority is read`, {
      details: [['Statement', query]],
      action: `Select ${column === 1 ? 'the username' : "the group's id, its name"} and then the authority.`,
    });
  }
}
