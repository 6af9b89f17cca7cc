// Names match in any letter case, and in no other way, as they do in memory. No collation does just that: SQLite and
// PostgreSQL's C locale fold ASCII only, and MySQL also ignores accents and trailing spaces. So SQL finds candidates,
// and JavaScript decides.
import { textOf } from '../sql/columns.js';
import type { Database, Row } from '../sql/database.js';

const MAX_NAME_LENGTH = 255;
const MAX_REPLACEMENTS = 64;
const SELECT = 'select username, password, enabled from users where';

/**
 * Whether a database can hold the name as it is. PostgreSQL fails on a NUL, and a lone surrogate is not valid UTF-8.
 */
export function isStorable(name: unknown): name is string {
  return typeof name === 'string' && name !== '' && name.length <= MAX_NAME_LENGTH && !/[\0\p{Cs}]/u.test(name);
}

export function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** The rows of `users` with exactly this name, or else those that match it ignoring case. */
export async function rowsNamed(database: Database, name: string): Promise<Row[]> {
  const select = async (condition: string, ...values: string[]): Promise<Row[]> =>
    (await database.query(`${SELECT} ${condition}`, ...values)).filter(([stored]) => sameName(textOf(stored), name));

  const found = await select('username = ?', name);
  if (found.length > 0) return found;

  const key = name.toLowerCase().replaceAll('ς', 'σ');
  const pairs = foldingBeyondAscii(key);
  if (pairs.length === 0) {
    if (database.dialect === 'sqlite3') return select('username = ? collate nocase', key);
    if (database.dialect === 'mysql' && (await mysqlUsernameCollation(database)).endsWith('_ci')) return [];
  }
  const folded = pairs.reduce((column) => `replace(${column}, ?, ?)`, 'username');
  return select(`lower(${folded}) = ?`, ...pairs.flat(), key);
}

export async function mysqlUsernameCollation(database: Database): Promise<string> {
  const [row] = await database.query('select collation(max(username)) from users');
  return textOf(row?.[0]);
}

/** Pairs each letter that SQL's `lower()` may not fold with its lower-case form in `key`. */
function foldingBeyondAscii(key: string): string[][] {
  const letters = [...new Set(key.match(/i\u0307|\P{ASCII}/gu))].slice(0, MAX_REPLACEMENTS);
  const pairs = letters
    .map((lower) => [lower.toUpperCase().normalize(), lower])
    .filter(([upper, lower]) => upper !== lower && upper!.toLowerCase() === lower);
  return key.includes('σ') ? [...pairs, ['ς', 'σ']] : pairs;
}
