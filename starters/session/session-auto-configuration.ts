import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnNone,
  ConditionalOnProperty,
  HealthIndicator,
  Implements,
  Import,
  Lazy,
  listOf,
  type Logger,
  loggerFor,
  Order,
  starter,
  token,
} from 'haricot';
import { Middleware, WebStarter } from 'haricot/web';
import { SessionCodec } from './codec/session-codec.js';
import { SessionTypes } from './codec/session-types.js';
import { DatabaseSessionConfiguration } from './database-session-configuration.js';
import { RedisSessionConfiguration } from './redis-session-configuration.js';
import { sessionMiddleware } from './request/session-middleware.js';
import { SessionProperties } from './session-properties.js';
import { GuardedSessionStore, guardSessionStore } from './store/guarded-session-store.js';
import { MemorySessionStore } from './store/memory-session-store.js';
import { OneTimeValues } from './store/one-time-values.js';
import { SessionStore } from './store/session-store.js';

/** The middleware that gives requests their sessions, for mounting in an Express app that Haricot does not serve. */
export const SessionMiddleware = token<Middleware>('SessionMiddleware');

/** Gives every request `req.session`, kept where `session.store` says unless the app declares a `SessionStore`. */
@AutoConfiguration({ name: 'SessionAutoConfiguration' })
@Import(SessionProperties, DatabaseSessionConfiguration, RedisSessionConfiguration)
export class SessionAutoConfiguration {
  /** @internal */
  @Bean(SessionStore, { inject: [SessionProperties] })
  @ConditionalOnNone(
    ConditionalOnProperty('session.store', { havingValue: 'database' }),
    ConditionalOnProperty('session.store', { havingValue: 'redis' }),
  )
  @ConditionalOnMissingBean()
  sessionStore({ timeout, memory }: SessionProperties): SessionStore {
    return new MemorySessionStore({ ...memory, timeoutMillis: timeout.millis });
  }

  /** @internal */
  @Bean(OneTimeValues, { inject: [SessionStore, SessionProperties] })
  @ConditionalOnMissingBean()
  oneTimeValues(store: SessionStore, { storeTimeout, timeout }: SessionProperties): OneTimeValues {
    return new GuardedSessionStore(store, storeTimeout.millis, timeout.millis);
  }

  /** @internal */
  @Bean(SessionMiddleware, { inject: [SessionStore, listOf(SessionTypes), SessionProperties, loggerFor('session')] })
  @Implements(Middleware)
  @Order(-200)
  sessionMiddleware(
    store: SessionStore,
    types: readonly SessionTypes[],
    properties: SessionProperties,
    logger: Logger,
  ): Middleware {
    return sessionMiddleware(store, new SessionCodec(types, logger, store.shared), properties, logger);
  }

  /** @internal */
  @Bean(HealthIndicator, { inject: [SessionStore, SessionProperties] })
  @Lazy()
  sessionsHealthIndicator(store: SessionStore, properties: SessionProperties): HealthIndicator {
    const guarded = guardSessionStore(store, properties);
    return {
      name: 'sessions',
      async health() {
        // No session has this id. That the store responds is enough.
        await guarded.load('health');
        return { status: 'UP' };
      },
    };
  }
}

/** The session starter, for `@Import`. It brings the web starter. */
export const SessionStarter = starter('session', [WebStarter, SessionAutoConfiguration]);
