import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  Environment,
  Import,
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
}

/** The data starter, for `@Import`. */
export const DataStarter = starter('data', [DataSourceAutoConfiguration]);
