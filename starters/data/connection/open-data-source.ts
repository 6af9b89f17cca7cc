import { HaricotError, importOptional, type Logger } from 'haricot';
import type { Knex } from 'knex';
import type { DataSourceProperties } from '../data-source-properties.js';
import type { DataSource } from '../data-source.js';
import { parseDatabaseUrl } from '../url/database-url.js';
import type { ConnectionPlan } from './connection-plan.js';
import { hideValues } from './hide-values.js';
import { serverPlan } from './server-plan.js';
import { sqlitePlan } from './sqlite-plan.js';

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

  const { default: knex } = await load<{ default: (config: Knex.Config) => DataSource }>('knex');
  await load(url.driver);
  const dataSource = knex({ ...plan.config, compileSqlOnError: false, log: knexLog(logger) });
  dataSource.on('query-error', hideValues);
  try {
    await dataSource.raw('select 1');
  } catch (error) {
    await dataSource.destroy();
    throw unreachable(plan, error);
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
    action: advice,
  });
}
