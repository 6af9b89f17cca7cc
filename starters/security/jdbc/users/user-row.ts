import { HaricotError } from 'haricot';
import type { AccountFlags } from '../../core/users/user-details.js';
import { flagOf, textOf } from '../sql/columns.js';
import { hasCode } from '../sql/database-failure.js';
import type { Database, Row } from '../sql/database.js';
import { isStorable, rowsNamed, sameName } from './stored-username.js';

/** A user without their authorities. */
export class UserRow {
  readonly username: string;
  readonly password: string | null;

  constructor(private readonly columns: Row) {
    if (columns.length !== 3 && columns.length < 6) {
      throw new HaricotError('INVALID_QUERY', `usersByUsernameQuery returns ${columns.length} columns`, {
        action: 'Select username, password and enabled; and, if you have them, locked, expired and password expired.',
      });
    }
    this.username = textOf(columns[0]);
    this.password = textOf(columns[1]) || null;
  }

  /** Read on demand, so that a user whose flags are unreadable can still be repaired or deleted. */
  get flags(): AccountFlags {
    const [, , enabled, locked = null, expired = null, passwordExpired = null] = this.columns;
    return {
      enabled: flagOf(enabled, 'enabled'),
      accountNonLocked: !flagOf(locked, 'locked'),
      accountNonExpired: !flagOf(expired, 'expired'),
      credentialsNonExpired: !flagOf(passwordExpired, 'password expired'),
    };
  }
}

/** Every user that the name could refer to. A custom query may find them by another column. */
export async function candidatesFor(database: Database, name: string, query: string | undefined): Promise<UserRow[]> {
  if (!isStorable(name)) return [];
  try {
    const rows = query === undefined ? await rowsNamed(database, name) : await database.queryByName(query, name);
    return rows.map((row) => new UserRow(row)).filter(({ username }) => !isLookAlike(username, name));
  } catch (error) {
    // The column's character set cannot hold the name, so nobody has it.
    if (hasCode(error, 'VALUE_DOES_NOT_FIT')) return [];
    throw error;
  }
}

/** The exact match, or else the only candidate. If both `ada` and `ADA` exist, `Ada` matches neither. */
export function chosenFrom(candidates: readonly UserRow[], name: string): UserRow | undefined {
  const exact = candidates.find(({ username }) => username === name);
  return exact ?? (new Set(candidates.map(({ username }) => username)).size === 1 ? candidates[0] : undefined);
}

/** Whether the row matched only because the collation ignores accents or spaces. */
function isLookAlike(stored: string, name: string): boolean {
  return !sameName(stored, name) && stored.trimEnd().localeCompare(name.trimEnd(), 'en', { sensitivity: 'base' }) === 0;
}
