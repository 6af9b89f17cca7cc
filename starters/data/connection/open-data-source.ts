import type { Knex } from 'knex';
import { HaricotError, importOptional, type Logger } from 'haricot';
import type { DataSourceProperties } from '../data-source-properties.js';
import type { DataSource } from '../data-source.js';
import { parseDatabaseUrl } from '../url/database-url.js';
import { manageDataSource } from './manage-data-source.js';
import { serverPlan } from './server-plan.js';
import type { PoolLimits } from './server-pool.js';
import { sqlitePlan } from './sqlite-plan.js';

/** How to reach one database. */
export interface ConnectionPlan {
  /** Names the database in messages, without credentials. */
  readonly label: string;
  readonly config: Knex.Config;
  readonly limits: PoolLimits;
  /** What to check when it cannot be reached. */
  readonly advice: (reason: string) => string;
  readonly warnings: readonly string[];
  /** Masked in the driver's message if the connection fails. */
  readonly password?: string;
  /** Rejects if the connection is not as it was asked for. */
  readonly verify?: (dataSource: DataSource) => Promise<void>;
  /** The plan to try next, after a failure for this reason. */
  readonly fallback?: (reason: string) => ConnectionPlan | undefined;
}

/** Creates the pool, and verifies that it can connect. */
export async function openDataSource(
  properties: DataSourceProperties,
  cwd: string,
  logger: Logger,
): Promise<DataSource> {
  const url = parseDatabaseUrl(properties.url);
  if (properties.connectionTimeout.millis <= 0) {
    throw new HaricotError('INVALID_PROPERTY', 'datasource.connection-timeout must be greater than zero', {
      action: 'Give it a time such as 5s.',
    });
  }
  const plan = url.driver === 'sqlite3' ? sqlitePlan(url, properties, cwd) : serverPlan(url, properties, cwd);
  for (const warning of plan.warnings) logger.warn(warning);
  return connect(plan, url.driver, logger);
}

async function connect(plan: ConnectionPlan, driver: string, logger: Logger): Promise<DataSource> {
  const { default: knex } = await load<{ default: (config: Knex.Config) => DataSource }>('knex');
  await load(driver);
  const dataSource = knex({ ...plan.config, compileSqlOnError: false, log: knexLog(logger) });
  dataSource.on('query-error', hideValues);
  manageDataSource(dataSource, plan.limits);
  try {
    await dataSource.raw('select 1');
    await plan.verify?.(dataSource);
  } catch (error) {
    await dataSource.destroy();
    const fallback = plan.fallback?.((error as Error).message);
    if (!fallback) throw unreachable(plan, error);
    const connected = await connect(fallback, driver, logger);
    for (const warning of fallback.warnings) logger.warn(warning);
    return connected;
  }
  logger.info(`Connected to ${plan.label}`);
  return dataSource;
}

function load<M>(name: string): Promise<M> {
  return importOptional(name, { neededBy: 'the DataSource' });
}

/** knex would write to the console. What it passes as an object is a query with its values, and is dropped. */
function knexLog(logger: Logger): Knex.Logger {
  const write = (message: unknown): void => {
    if (typeof message !== 'string') return;
    // A failure to connect also reaches the caller, and the pool replaces a dead connection by itself.
    if (/^(Acquire connection error|Connection Error)/.test(message)) logger.debug(message.split('\n', 1).join());
    else logger.warn(message);
  };
  return { warn: write, error: write, deprecate: write, debug: () => undefined };
}

function unreachable({ label, advice, password }: ConnectionPlan, error: unknown): HaricotError {
  const { name, message, code } = error as NodeJS.ErrnoException;
  const reason =
    name === 'KnexTimeoutError' ? 'no response within datasource.connection-timeout' : message || String(code);
  return new HaricotError('DATABASE_UNREACHABLE', `cannot connect to ${label}`, {
    details: [['Reason', password ? reason.replaceAll(password, '***') : reason]],
    action: advice(reason),
  });
}

/** Error fields in which drivers repeat the statement's values, or the rejected row. */
const FIELDS_WITH_VALUES = ['sql', 'sqlMessage', 'detail', 'where', 'internalQuery'];

/** MySQL truncates long values, so they are matched by their position in the message. */
const MYSQL_QUOTES = /(?<=Duplicate entry |value: | near )'.*'(?= for | at line |$)/s;

/** Removes a failed query's values, which may be hashes or session ids, from its error. The SQL is kept. */
function hideValues(error: Error, { bindings }: { bindings?: unknown }): void {
  const values = (Array.isArray(bindings) ? bindings : []).filter((value) => typeof value === 'string');
  const frames = error.stack?.split('\n').filter((line) => line.startsWith('    at ')) ?? [];
  error.message = values.reduce(
    (message, value) => message.replaceAll(`'${value}'`, '?').replaceAll(`: "${value}"`, ': ?'),
    error.message.replace(MYSQL_QUOTES, '?'),
  );
  error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n');
  for (const field of FIELDS_WITH_VALUES) Reflect.deleteProperty(error, field);
}
