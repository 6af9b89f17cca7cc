import { resolve } from 'node:path';
import {
  AutoConfiguration,
  Bean,
  BeanPostProcessor,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  Environment,
  HaricotError,
  HealthIndicator,
  Import,
  Lazy,
  listOf,
  type Logger,
  loggerFor,
  type ObjectProvider,
  providerOf,
  starter,
} from 'haricot';
import { isDataSource } from './connection/knex-client.js';
import { manageDataSource } from './connection/manage-data-source.js';
import { DataSourceProperties } from './data-source-properties.js';
import { DataSource } from './data-source.js';

// Every secured app loads this file, with a database or without. What only a database needs is imported on demand.
async function migrate(dataSource: DataSource, directory: string, logger: Logger): Promise<void> {
  const { runMigrations } = await import('./migration/run-migrations.js');
  await runMigrations(dataSource, directory, logger);
}

/** Connects to the database of `datasource.url`, or to an embedded one, unless the app declares a `DataSource`. */
@AutoConfiguration({ name: 'DataSourceAutoConfiguration' })
@Import(DataSourceProperties)
export class DataSourceAutoConfiguration {
  /**
   * Declared first, so that its condition sees only the app's own DataSources.
   *
   * @internal
   */
  @Bean(BeanPostProcessor, { inject: [providerOf(DataSource), DataSourceProperties, Environment, loggerFor('data')] })
  @ConditionalOnBean(DataSource)
  static dataSourcePostProcessor(
    { definitions }: ObjectProvider<DataSource>,
    { migrations }: DataSourceProperties,
    { cwd }: Environment,
    logger: Logger,
  ): BeanPostProcessor {
    const main = definitions.length === 1 ? definitions[0] : definitions.find(({ primary }) => primary);
    if (migrations && !main) {
      throw new HaricotError('INVALID_PROPERTY', 'datasource.migrations is set, and there are several DataSources', {
        action: 'Mark the one to migrate @Primary.',
      });
    }
    return {
      postProcessAfterInitialization(bean, name) {
        if (!isDataSource(bean)) return undefined;
        manageDataSource(bean);
        return migrations && name === main?.name ? migrate(bean, resolve(cwd, migrations), logger) : undefined;
      },
    };
  }

  /** @internal */
  @Bean(DataSource, { inject: [DataSourceProperties, Environment, loggerFor('data')], destroyMethod: 'destroy' })
  @ConditionalOnClass('knex', { install: ['knex', 'sqlite3'] })
  @ConditionalOnMissingBean()
  async dataSource(properties: DataSourceProperties, { cwd }: Environment, logger: Logger): Promise<DataSource> {
    const { openDataSource } = await import('./connection/open-data-source.js');
    const dataSource = await openDataSource(properties, cwd, logger);
    try {
      if (properties.migrations) await migrate(dataSource, resolve(cwd, properties.migrations), logger);
    } catch (error) {
      await dataSource.destroy();
      throw error;
    }
    return dataSource;
  }

  /** @internal */
  @Bean(HealthIndicator, { inject: [listOf(DataSource)] })
  @ConditionalOnBean(DataSource)
  @Lazy()
  dbHealthIndicator(dataSources: readonly DataSource[]): HealthIndicator {
    return {
      name: 'db',
      async health() {
        await Promise.all(dataSources.map((dataSource) => dataSource.raw('select 1')));
        return { status: 'UP' };
      },
    };
  }
}

/** The data starter, for `@Import`. */
export const DataStarter = starter('data', [DataSourceAutoConfiguration]);
