import type { DataSource } from '../data-source.js';

/** What to do where a pooler rejects the start-up option, or drops it. */
export const POOLER_ADVICE =
  'A pooler such as PgBouncer may not pass currentSchema on. Remove it from datasource.url, and give the app a ' +
  'database user of its own, with `alter role <user> set search_path = <schema>`.';

/** The names in a search path. As in PostgreSQL, a name without quotes is folded to lower case. */
export function parseSearchPath(text: string): string[] {
  return (text.match(/(?:"[^"]*"|[^,])+/g) ?? [])
    .map((written) => written.trim())
    .map((name) => /^"(.*)"$/s.exec(name)?.[1]?.replaceAll('""', '"') ?? name.toLowerCase())
    .filter(Boolean);
}

/**
 * The start-up option that sets the search path. A `SET` would stay on a pooler's server connection, which passes to
 * other apps between transactions.
 */
export function searchPathOption(schemas: readonly string[]): string {
  return `-c search_path=${quoted(schemas).replace(/[ \t-\r\\]/g, '\\$&')}`;
}

/** A pooler can be told to ignore start-up options, and the app would then read the tables of another schema. */
export async function verifySearchPath(dataSource: DataSource, schemas: readonly string[]): Promise<void> {
  const { rows } = await dataSource.raw<{ rows: [{ search_path: string }] }>('show search_path');
  const actual = quoted(parseSearchPath(rows[0].search_path));
  if (actual !== quoted(schemas)) throw new Error(`search_path is ${actual}, but currentSchema is ${quoted(schemas)}`);
}

function quoted(schemas: readonly string[]): string {
  return schemas.map((name) => `"${name.replaceAll('"', '""')}"`).join(',');
}
