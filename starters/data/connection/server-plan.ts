import { isIP } from 'node:net';
import type { DataSourceProperties } from '../data-source-properties.js';
import { invalidUrl, type ServerUrl } from '../url/database-url.js';
import { tlsOptions } from '../url/tls-options.js';
import { UrlParameters } from '../url/url-parameters.js';
import type { ConnectionPlan } from './open-data-source.js';
import { limitQueryTime, type ServerConnection } from './limit-query-time.js';

/** mysql2 puts values into the SQL, escaped with backslashes. A server that ignored those would run them as SQL. */
const HONOUR_BACKSLASHES = `set session sql_mode =
  trim(both ',' from replace(concat(',', @@sql_mode, ','), ',NO_BACKSLASH_ESCAPES,', ','))`;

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
  const connection = { ...address, ...(isPostgres ? postgresOptions : mysqlOptions)(parameters, connectMillis) };
  const schemas = isPostgres ? parameters.text('currentSchema', 'schema') : undefined;

  function afterCreate(opened: ServerConnection, done: (error?: unknown) => void): void {
    if (queryMillis > 0) limitQueryTime(opened, queryMillis);
    if (isPostgres) done();
    else opened.query(HONOUR_BACKSLASHES, done);
  }

  return {
    label: `${isPostgres ? 'PostgreSQL' : 'MySQL'} at ${host}:${port}/${database ?? ''}`,
    advice: 'Check that the server is running, and datasource.url, datasource.username and datasource.password.',
    warnings: parameters.ignored.map((name) => `The parameter "${name}" of datasource.url has no effect.`),
    password,
    config: {
      client: driver,
      connection,
      searchPath: schemas?.split(',').map(schemaName),
      acquireConnectionTimeout: connectMillis,
      pool: { min: 0, max: properties.maximumPoolSize, createTimeoutMillis: connectMillis, afterCreate },
    },
  };
}

function postgresOptions(parameters: UrlParameters, connectMillis: number): object {
  const socketFolder = parameters.text('host');
  return {
    ...(socketFolder && { host: socketFolder }),
    application_name: parameters.text('ApplicationName', 'application_name'),
    options: parameters.text('options'),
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

/** knex quotes each name, where PostgreSQL would have folded an unquoted one. */
function schemaName(written: string): string {
  return /^"(.*)"$/.exec(written.trim())?.[1] ?? written.trim().toLowerCase();
}
