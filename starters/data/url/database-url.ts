import { HaricotError } from 'haricot';

/** An SQLite database: a file, or `:memory:`. */
export interface EmbeddedUrl {
  readonly driver: 'sqlite3';
  readonly filename: string;
}

/** A database on a server. */
export interface ServerUrl {
  readonly driver: 'pg' | 'mysql2';
  /** For PostgreSQL, it may be the folder of a Unix socket. */
  readonly host: string;
  readonly port: number;
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  /** The query's other parameters, by their names in lower case. */
  readonly parameters: Map<string, string>;
}

export const IN_MEMORY = ':memory:';

const SERVERS: Readonly<Record<string, Pick<ServerUrl, 'driver' | 'port'>>> = {
  postgres: { driver: 'pg', port: 5432 },
  postgresql: { driver: 'pg', port: 5432 },
  mysql: { driver: 'mysql2', port: 3306 },
  mariadb: { driver: 'mysql2', port: 3306 },
};

const BEFORE_NO_HOST = /^\w+:\/\/([^/?#]*@)?(?=(:\d+)?[/?])/;

const FORMS = 'Write sqlite:<file>, postgres://<host>/<database> or mysql://<host>/<database>.';
const ESCAPE = 'Percent-encode a user or password in the URL, or set datasource.username and datasource.password.';

/** The URL may hold a password anywhere, so no error quotes it. */
export function invalidUrl(fault: string, action: string): HaricotError {
  return new HaricotError('INVALID_DATASOURCE_URL', `datasource.url ${fault}`, { action });
}

export function parseDatabaseUrl(text: string | undefined): EmbeddedUrl | ServerUrl {
  if (text === undefined) return { driver: 'sqlite3', filename: IN_MEMORY };
  const url = text.trim().replace(/^jdbc:/i, '');
  // An unset variable must not silently replace a real database with an in-memory one.
  if (url === '') throw invalidUrl('is empty', `${FORMS} Leave it out for a database in memory.`);
  const scheme = /^([a-z]\w*):/i.exec(url)?.[1]?.toLowerCase() ?? '';
  if (scheme === 'sqlite' || scheme === 'sqlite3') return embedded(url.slice(scheme.length + 1));
  if (['h2', 'hsqldb', 'derby'].includes(scheme)) {
    throw invalidUrl('names a database that runs only in Java', `${FORMS} Leave it out for a database in memory.`);
  }
  if (Object.hasOwn(SERVERS, scheme)) return server(url, SERVERS[scheme]!);
  throw invalidUrl('names an unsupported database', `${FORMS} For any other, declare @Bean(DataSource).`);
}

function embedded(rest: string): EmbeddedUrl {
  const filename = rest.replace(/^file:/, '').replace(/^\/\//, '');
  if (filename === '') throw invalidUrl('names no file', 'Write sqlite:<file> or sqlite::memory:.');
  if (filename.includes('?'))
    throw invalidUrl('has parameters, and SQLite takes none', 'Remove the ? and what follows.');
  return { driver: 'sqlite3', filename };
}

function server(text: string, { driver, port }: Pick<ServerUrl, 'driver' | 'port'>): ServerUrl {
  // Where a parameter names the host or a socket, the URL may have none, which `URL` rejects after a user or before a port.
  const whole = /[?&](host|socketPath|localSocket)=[^&]/i.test(text)
    ? text.replace(BEFORE_NO_HOST, '$&localhost')
    : text;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  // An unescaped / ? or # in a password ends the host early, and the rest of the password would show up in messages.
  const isCut = url && (url.hash !== '' || url.pathname.includes('@') || /^[^=]*@/.test(url.search));
  if (!url || isCut || url.hostname.includes(',') || url.pathname.includes(';')) {
    throw invalidUrl('is not the URL of one server', `${FORMS}\n${ESCAPE}`);
  }
  const parameters = new Map([...url.searchParams].map(([name, value]) => [name.toLowerCase(), value]));
  const take = (name: string): string | undefined => {
    const value = parameters.get(name);
    parameters.delete(name);
    return value;
  };
  const isPostgres = driver === 'pg';
  return {
    driver,
    host: (isPostgres && take('host')) || (decode(url.hostname.replace(/^\[(.*)\]$/, '$1')) ?? 'localhost'),
    port: portOf(take('port') || url.port) ?? port,
    database: (isPostgres && take('dbname')) || decode(url.pathname.replace(/^\//, '')),
    user: take('user') ?? decode(url.username),
    password: take('password') ?? decode(url.password),
    parameters,
  };
}

function portOf(text: string): number | undefined {
  if (text === '') return undefined;
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw invalidUrl('has a port that is not a number up to 65535', 'Give one port, such as port=5432.');
}

function decode(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    throw invalidUrl('has a malformed % escape', ESCAPE);
  }
}
