import {
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  Import,
  type Logger,
  loggerFor,
} from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import { SessionProperties } from './session-properties.js';
import { SessionStore } from './store/session-store.js';

/** Keeps sessions in the app's database. The data starter and the store's code come along only if these conditions hold. */
@Configuration({ name: 'databaseSessionConfiguration' })
@ConditionalOnProperty('session.store', { havingValue: 'database' })
@ConditionalOnMissingBean(SessionStore)
@Import(DataStarter)
export class DatabaseSessionConfiguration {
  @Bean(SessionStore, { inject: [DataSource, SessionProperties, loggerFor('session')] })
  async databaseSessionStore(
    dataSource: DataSource,
    properties: SessionProperties,
    logger: Logger,
  ): Promise<SessionStore> {
    const { DatabaseSessionStore } = await import('./store/database/database-session-store.js');
    const { createSessionTables } = await import('./store/database/session-tables.js');
    await createSessionTables(dataSource);
    const { timeout, storeTimeout } = properties;
    return new DatabaseSessionStore(dataSource, {
      timeoutMillis: timeout.millis,
      lockWaitMillis: storeTimeout.millis,
      logger,
    });
  }
}
