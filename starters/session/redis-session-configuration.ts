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
import { redisAddress } from './store/redis/redis-address.js';
import { RedisConnection } from './store/redis/redis-connection.js';
import { RedisSessionStore } from './store/redis/redis-session-store.js';
import { SessionStore } from './store/session-store.js';

/** Keeps sessions in Redis. */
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
    const connection = await RedisConnection.open(redisAddress(redis, cwd), storeTimeout.millis, logger);
    return new RedisSessionStore(connection, {
      keyPrefix: redis.keyPrefix,
      timeoutMillis: timeout.millis,
      lockWaitMillis: storeTimeout.millis,
    });
  }
}
