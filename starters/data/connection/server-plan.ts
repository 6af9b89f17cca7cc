import { isIP } from 'node:net';
import type { DataSourceProperties } from '../data-source-properties.js';
import { invalidUrl, type ServerUrl } from '../url/database-url.js';
import { tlsOptions } from '../url/tls-options.js';
import { UrlParameters } from '../url/url-parameters.js';
import type { ConnectionPlan } from './open-data-source.js';
import type { ServerConnection } from './server-dialects.js';
import { parseSearchPath, POOLER_ADVICE, searchPathOption, verifySearchPath } from './search-path.js';

/** mysql2 puts values into the SQL, escaped with backslashes. A server that ignored those would run them as SQL. */
const HONOUR_BACKSLASHES = `set session sql_mode =
  trim(both ',' from replace(concat(',', @@sql_mode, ','), ',NO_BACKSLASH_ESCAPES,', ','))`;

/** A server has no TLS, has none for this client, or has none that Node can speak. */
const NO_TLS = /does not support (SSL|secure)|pg_hba\.conf|client certificate|SSL routines|before secure TLS/;

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

export function serverPlan(url: ServerUrl, properties: DataSourceProperties, cwd: string): ConnectionPlan {
  const { driver, host, port, database } = url;
  const isPostgres = driver === 'pg';
  const parameters = new UrlParameters(url.parameters);
  // PostgreSQL's drivers count in seconds, MySQL's in milliseconds.
  const unit = isPostgres ? 1000 : 1;
  const connectMillis =
    parameters.millis(unit, 'connectTimeout', 'connect_timeout') || properties.connectionTimeout.millis;
  const queryMillis = parameters.millis(unit, 'socketTimeout') ?? properties.queryTimeout.millis;
  const password = properties.password || url.password;
  const address = {
    host,
    port,
    database,
    user: properties.username || url.user,
    password,
    ssl: tlsOptions(parameters, cwd),
  };
  // For an IP address, mysql2 would check the certificate against the name localhost.
  if (!isPostgres && isIP(host) && address.ssl && 'verifyIdentity' in address.ssl && address.ssl.verifyIdentity) {
    throw invalidUrl(
      'asks to verify an IP address, which mysql2 cannot',
      'Use the host name, or verify-ca with sslrootcert.',
    );
  }
  const schemas = isPostgres ? parseSearchPath(parameters.text('currentSchema', 'schema') ?? '') : [];
  const options = isPostgres
    ? postgresOptions(parameters, connectMillis, schemas)
    : mysqlOptions(parameters, connectMillis);
  const socket = isPostgres ? host.startsWith('/') : parameters.text('socketPath', 'localSocket');
  // pg obeys PGSSLMODE where it is given no `ssl`.
  const leftToDriver = isPostgres && process.env.PGSSLMODE && !parameters.text('sslmode', 'ssl-mode');
  const prefersTls = address.ssl === undefined && !socket && !leftToDriver;

  function afterCreate(opened: ServerConnection, done: (error?: unknown) => void): void {
    if (isPostgres) done();
    else opened.query({ sql: HONOUR_BACKSLASHES, timeout: connectMillis }, done);
  }

  const label = `${isPostgres ? 'PostgreSQL' : 'MySQL'} at ${host}:${port}/${database ?? ''}`;
  const planWith = (ssl: typeof address.ssl): ConnectionPlan => ({
    label,
    advice: (reason) =>
      schemas.length > 0 && /search_path|startup parameter/.test(reason)
        ? POOLER_ADVICE
        : 'Check that the server is running, and datasource.url, datasource.username and datasource.password.',
    warnings: parameters.ignored.map((name) => `The parameter "${name}" of datasource.url has no effect.`),
    password,
    limits: { connectMillis, queryMillis, lifetimeMillis: properties.maxLifetime.millis },
    verify: schemas.length > 0 ? (dataSource) => verifySearchPath(dataSource, schemas) : undefined,
    config: {
      client: driver,
      connection: { ...address, ...options, ssl },
      acquireConnectionTimeout: connectMillis,
      pool: { min: 0, max: properties.maximumPoolSize, createTimeoutMillis: connectMillis, afterCreate },
    },
  });
  if (!prefersTls) return planWith(address.ssl);

  const unencrypted =
    `The connection to ${label} is not encrypted, because the server does not offer TLS. ` +
    'Turn TLS on there and add sslmode=verify-full to datasource.url, or accept this with sslmode=disable.';
  const plain = { ...planWith(false), warnings: LOOPBACK.test(host) ? [] : [unencrypted] };
  // As with `prefer` in the Java drivers, the certificate is not verified.
  return {
    ...planWith({ rejectUnauthorized: false }),
    fallback: (reason) => (NO_TLS.test(reason) ? plain : undefined),
  };
}

function postgresOptions(parameters: UrlParameters, connectMillis: number, schemas: readonly string[]): object {
  const options = parameters.text('options') || process.env.PGOPTIONS;
  return {
    application_name: parameters.text('ApplicationName', 'application_name'),
    options: schemas.length > 0 ? `${options ?? ''} ${searchPathOption(schemas)}`.trimStart() : options,
    connectionTimeoutMillis: connectMillis,
    keepAlive: true,
  };
}

function mysqlOptions(parameters: UrlParameters, connectMillis: number): object {
  const zone = parameters.text('connectionTimeZone', 'serverTimezone', 'timezone') ?? 'local';
  const offset = /^(?:GMT|UTC)?[ +]?(-?\d\d:\d\d)$/.exec(zone)?.[1]?.replace(/^\d/, '+$&');
  return {
    socketPath: parameters.text('socketPath', 'localSocket'),
    timezone: /^(Etc\/)?(UTC|GMT|Z)$/i.test(zone) ? 'Z' : (offset ?? 'local'),
    connectTimeout: connectMillis,
  };
}
