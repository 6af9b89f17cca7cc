import {
  AutoConfiguration,
  Bean,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  Environment,
  HealthIndicator,
  Import,
  Lazy,
  listOf,
  type Logger,
  loggerFor,
  starter,
} from 'haricot';
import { openDataSource } from './connection/open-data-source.js';
import { DataSourceProperties } from './data-source-properties.js';
import { DataSource } from './data-source.js';

/** Connects to the database of `datasource.url`, or to an embedded one, unless the app declares a `DataSource`. */
@AutoConfiguration({ name: 'DataSourceAutoConfiguration' })
@Import(DataSourceProperties)
export class DataSourceAutoConfiguration {
  /** @internal */
  @Bean(DataSource, { inject: [DataSourceProperties, Environment, loggerFor('data')], destroyMethod: 'destroy' })
  @ConditionalOnClass('knex', { install: ['knex', 'sqlite3'] })
  @ConditionalOnMissingBean()
  dataSource(properties: DataSourceProperties, { cwd }: Environment, logger: Logger): Promise<DataSource> {
    return openDataSource(properties, cwd, logger);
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
