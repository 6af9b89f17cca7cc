import { SessionStore } from 'haricot/session';
import { useCluster, useSentinelGroup } from '../support/redis-groups.js';
import { SQL_SERVERS, useRedis } from '../support/services.js';
import { sessionRunner } from './app.js';

export const inRedis = (url) => ({ 'session.store': 'redis', 'session.redis.url': url });
export const inDatabase = (url) => ({ 'session.store': 'database', 'datasource.url': url });

/** Call one inside a `describe`. Its result gives the properties of an empty store, and has the `server`. */
export const SHARED_STORES = Object.fromEntries(
  Object.entries({ ...SQL_SERVERS, Redis: useRedis }).map(([kind, useServer]) => [
    kind,
    () => {
      const server = useServer();
      const propertiesOf = kind === 'Redis' ? inRedis : inDatabase;
      return Object.assign(async () => propertiesOf(await server.newDatabase()), { server });
    },
  ]),
);

export const STORES = { memory: () => () => ({}), ...SHARED_STORES };

/** Like `SHARED_STORES`. Each empty store is a key prefix of its own. */
export const REDIS_GROUPS = Object.fromEntries(
  Object.entries({ 'Redis Sentinel': useSentinelGroup, 'Redis Cluster': useCluster }).map(([kind, useGroup]) => [
    kind,
    () => {
      const group = useGroup();
      let stores = 0;
      return () => ({ ...group.properties(), 'session.redis.key-prefix': `test${++stores}:` });
    },
  ]),
);

export function withStore(properties, check) {
  return sessionRunner()
    .withProperties({ ...properties, 'server.port': -1 })
    .run((context) => check(context.getBean(SessionStore), context));
}

/** Two contexts that start at the same moment, and share nothing but the server. In memory, they are one. */
export function withTwoStores(properties, check) {
  if (!properties['session.store']) return withStore(properties, (store) => check(store, store));
  const stores = [];
  let done;
  const checked = new Promise((resolve) => (done = resolve)).then(() => check(...stores));
  const join = (store) => (stores.push(store) === 2 && done(), checked);
  return Promise.all([withStore(properties, join), withStore(properties, join)]);
}
