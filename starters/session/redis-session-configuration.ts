import {
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  Environment,
  type Logger,
  loggerFor,
} from 'haricot';
import { SessionProperties } from './session-properties.js';
import { SessionStore } from './store/session-store.js';

/** Keeps sessions in Redis. The store's code is loaded only if it is used. */
@Configuration({ name: 'redisSessionConfiguration' })
@ConditionalOnProperty('session.store', { havingValue: 'redis' })
@ConditionalOnMissingBean(SessionStore)
export class RedisSessionConfiguration {
  @Bean(SessionStore, { inject: [SessionProperties, Environment, loggerFor('session')] })
  async redisSessionStore(
    { redis, timeout, storeTimeout }: SessionProperties,
    { cwd }: Environment,
    logger: Logger,
  ): Promise<SessionStore> {
    const { redisAddress } = await import('./store/redis/redis-address.js');
    const { RedisConnection } = await import('./store/redis/redis-connection.js');
    const { probeRedis } = await import('./store/redis/redis-probe.js');
    const { RedisSessionStore } = await import('./store/redis/redis-session-store.js');
    const address = redisAddress(redis, cwd);
    const connection = await RedisConnection.open(address, storeTimeout.millis, logger);
    const store = new RedisSessionStore(connection, {
      keyPrefix: address.keyPrefix,
      timeoutMillis: timeout.millis,
      lockWaitMillis: storeTimeout.millis,
    });
    await probeRedis(store, connection, address, logger);
    return store;
  }
}
