import { getHeapStatistics } from 'node:v8';
import { ConfigurationProperties, Duration, Property } from 'haricot';

/** The `session.cookie.*` properties. The cookie is always `HttpOnly`. */
export class SessionCookieProperties {
  name = 'SESSION';

  /** By default, whether the request came over HTTPS. */
  @Property({ type: Boolean })
  secure?: boolean = undefined;

  @Property({ oneOf: ['lax', 'strict', 'none'] })
  sameSite: 'lax' | 'strict' | 'none' = 'lax';

  /** By default, the prefix under which the session middleware is mounted. */
  path?: string = undefined;

  domain?: string = undefined;
}

/** The heap's limit includes V8's young generation, of up to this size, where nothing stays. */
const YOUNG_GENERATION = 192 * 2 ** 20;

/** One entry for each `kilobytes` of heap, so that all four kinds at their limits still leave room for the app. */
function byHeapSize(kilobytes: number, most: number): number {
  const limit = getHeapStatistics().heap_size_limit;
  return Math.min(most, Math.ceil(Math.max(limit - YOUNG_GENERATION, limit / 3) / 1024 / kilobytes));
}

/** The `session.memory.*` properties, whose defaults follow the heap's size. A session of more than 1 KB counts once for each KB. */
export class MemoryStoreProperties {
  /** How many sessions without a user are kept. */
  @Property({ min: 1 })
  maxAnonymous = byHeapSize(12, 100_000);

  /** How many sessions of logged-in users are kept. */
  @Property({ min: 1 })
  maxAuthenticated = byHeapSize(7, 500_000);

  /** How many keys `SessionStore.increment` counts at a time. */
  @Property({ min: 1 })
  maxCounters = byHeapSize(4, 100_000);

  /** How many values of `SessionStore.put` are kept. */
  @Property({ min: 1 })
  maxOneTimeValues = byHeapSize(16, 100_000);
}

/** The `session.redis.ssl.*` properties. */
export class RedisSslProperties {
  @Property({ alias: 'spring.data.redis.ssl' })
  enabled = false;

  /** The certificates to trust in place of Node's: the path of a PEM file, or its content. */
  ca?: string = undefined;

  /** What is verified of the server's certificate: its issuer and host name, its issuer alone, or nothing. */
  @Property({ oneOf: ['full', 'ca', 'none'] })
  verify?: 'full' | 'ca' | 'none' = 'full';
}

/** The `session.redis.sentinel.*` properties. */
export class RedisSentinelProperties {
  /** The name under which the sentinels monitor the primary. */
  master?: string = undefined;

  /** The sentinels, each as `host:port`. */
  nodes: string[] = [];

  /** For the sentinels themselves. The servers that they monitor get `session.redis.username`. */
  username?: string = undefined;

  password?: string = undefined;
}

/** The `session.redis.cluster.*` properties. */
export class RedisClusterProperties {
  /** Some nodes of the cluster, each as `host:port`. */
  nodes: string[] = [];
}

/** The `session.redis.*` properties. What `url` says wins over the others. */
export class RedisStoreProperties {
  /** As in `redis://user:password@host:6379/0`, or `rediss://` for TLS. */
  url?: string = undefined;

  host = 'localhost';

  @Property({ min: 1, max: 65_535 })
  port = 6379;

  username?: string = undefined;

  password?: string = undefined;

  @Property({ min: 0 })
  database = 0;

  ssl = new RedisSslProperties();

  sentinel = new RedisSentinelProperties();

  cluster = new RedisClusterProperties();

  /** Begins every key. Apps with the same server and prefix share their logins. */
  keyPrefix = 'haricot:';
}

/** The `session.*` properties. */
@ConfigurationProperties('session')
export class SessionProperties {
  /** Where sessions live, unless the app declares a `SessionStore` bean. */
  @Property({ oneOf: ['memory', 'database', 'redis'] })
  store = 'memory';

  /** How long a session lives without being used. */
  @Property({ unit: 's', alias: 'server.servlet.session.timeout' })
  timeout = Duration.parse('30m');

  /** How long a request waits for each reply from the store, before it fails with 503. */
  storeTimeout = Duration.parse('5s');

  /** The most that one session may hold, in characters of its stored form. */
  @Property({ min: 1 })
  maxSize = 65_536;

  @Property({ alias: 'server.servlet.session.cookie' })
  cookie = new SessionCookieProperties();

  memory = new MemoryStoreProperties();

  @Property({ alias: 'spring.data.redis' })
  redis = new RedisStoreProperties();
}
