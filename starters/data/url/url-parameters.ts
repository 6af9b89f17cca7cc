import { invalidUrl } from './database-url.js';

/** Parameters that only tune a Java driver, and affect neither the target nor the security of the connection. */
const JAVA_ONLY = new Set(
  `allowPublicKeyRetrieval autoReconnect cachePrepStmts cacheResultSetMetadata cacheServerConfiguration
  characterEncoding characterSetResults defaultRowFetchSize elideSetAutoCommits maintainTimeStats prepareThreshold
  prepStmtCacheSize prepStmtCacheSqlLimit rewriteBatchedStatements reWriteBatchedInserts stringtype tcpKeepAlive
  useJDBCCompliantTimezoneShift useLegacyDatetimeCode useLocalSessionState useServerPrepStmts useUnicode
  zeroDateTimeBehavior`
    .toLowerCase()
    .split(/\s+/),
);

/** The query parameters of a database URL. Tracks which have not been read. */
export class UrlParameters {
  private readonly unread: Set<string>;

  constructor(private readonly values: ReadonlyMap<string, string>) {
    this.unread = new Set([...values.keys()].filter((name) => !JAVA_ONLY.has(name)));
  }

  get ignored(): string[] {
    return [...this.unread];
  }

  /** The value of the first of these names that is present. */
  text(...names: string[]): string | undefined {
    for (const name of names) this.unread.delete(name.toLowerCase());
    return names.map((name) => this.values.get(name.toLowerCase())).find((value) => value !== undefined);
  }

  flag(...names: string[]): boolean | undefined {
    const value = this.text(...names)?.toLowerCase();
    if (value === undefined) return undefined;
    if (['', 'true', 'yes', '1'].includes(value)) return true;
    if (['false', 'no', '0'].includes(value)) return false;
    throw invalidUrl(
      `has a ${names[0]} that is neither true nor false`,
      `Write ${names[0]}=true or ${names[0]}=false.`,
    );
  }

  millis(unitMillis: number, ...names: string[]): number | undefined {
    const value = this.text(...names);
    if (value === undefined) return undefined;
    if (/^\d{1,9}$/.test(value)) return Number(value) * unitMillis;
    const unit = unitMillis === 1 ? 'milliseconds' : 'seconds';
    throw invalidUrl(`has a ${names[0]} that is not a whole number`, `Give it in ${unit}.`);
  }
}
