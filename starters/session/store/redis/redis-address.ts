import type { ConnectionOptions } from 'node:tls';
import { HaricotError } from 'haricot';
import type { RedisStoreProperties } from '../../session-properties.js';
import { redisTlsOptions } from './redis-tls.js';

export interface RedisCredentials {
  readonly username: string | undefined;
  readonly password: string | undefined;
}

export interface RedisNode {
  readonly host: string;
  readonly port: number;
}

export interface RedisAddress {
  readonly mode: 'single' | 'sentinel' | 'cluster';
  /** For messages. */
  readonly name: string;
  /** The one server, the sentinels, or some nodes of the cluster. */
  readonly nodes: readonly RedisNode[];
  readonly sentinel?: { readonly master: string; readonly credentials: RedisCredentials };
  readonly tlsFor: (host: string) => ConnectionOptions | undefined;
  readonly database: number;
  readonly keyPrefix: string;
  /** Tried in order at start-up. There are two where the URL is ambiguous. */
  readonly credentials: readonly RedisCredentials[];
}

type Location = RedisNode & Pick<RedisAddress, 'database' | 'credentials'> & { readonly secure: boolean };
type Topology = Pick<RedisAddress, 'mode' | 'name' | 'nodes' | 'sentinel' | 'keyPrefix'>;

/** What the URL says wins over the separate properties, and the nodes of a group win over its host and port. */
export function redisAddress(properties: RedisStoreProperties, cwd: string): RedisAddress {
  const { url, host, port, ssl, database, username, password } = properties;
  const location: Location =
    url === undefined
      ? { host, port, database, secure: false, credentials: [{ username, password }] }
      : parseUrl(url, properties);
  const secure = location.secure || ssl.enabled;
  if (ssl.ca && !secure) {
    throw invalid(
      'ssl.ca is set, but the connection has no TLS',
      'Set session.redis.ssl.enabled=true, or use a rediss:// URL.',
    );
  }
  return {
    ...topologyOf(properties, location),
    database: location.database,
    credentials: location.credentials,
    tlsFor: secure ? redisTlsOptions(ssl, cwd) : () => undefined,
  };
}

export function nameOf({ host, port }: RedisNode): string {
  return `${host}:${port}`;
}

function topologyOf({ sentinel, cluster, keyPrefix }: RedisStoreProperties, location: Location): Topology {
  const { master, username, password } = sentinel;
  if (master || sentinel.nodes.length > 0) {
    if (cluster.nodes.length > 0)
      throw invalid('sentinel and session.redis.cluster are both set', 'Remove one of them.');
    if (!master) throw invalid('sentinel.master is missing', 'Give the name under which the sentinels monitor it.');
    if (sentinel.nodes.length === 0)
      throw invalid('sentinel.nodes is missing', 'List the sentinels, each as host:port.');
    const nodes = sentinel.nodes.map((text) => parseNode(text, 'sentinel', 26_379));
    const name = `the Redis Sentinel group "${master}"`;
    return { mode: 'sentinel', name, nodes, keyPrefix, sentinel: { master, credentials: { username, password } } };
  }
  if (cluster.nodes.length === 0) {
    return { mode: 'single', name: `Redis at ${nameOf(location)}`, nodes: [location], keyPrefix };
  }
  if (location.database !== 0) {
    throw invalid(
      'database is not 0, the only database of a cluster',
      'Keep apps apart with session.redis.key-prefix.',
    );
  }
  const nodes = cluster.nodes.map((text) => parseNode(text, 'cluster', 6379));
  return {
    mode: 'cluster',
    name: `the Redis Cluster at ${nameOf(nodes[0]!)}`,
    nodes,
    keyPrefix: withHashTag(keyPrefix),
  };
}

/** One script changes a session, its next id and its user's list, so a cluster must keep all keys in one slot. */
function withHashTag(prefix: string): string {
  if (/^[^{]*\{[^}]+\}/.test(prefix)) return prefix;
  if (/^[^{}]+$/.test(prefix)) return `{${prefix}}`;
  throw invalid('key-prefix cannot serve as a hash tag in a cluster', 'Give a prefix such as shop: or {shop}:.');
}

function parseNode(text: string, group: string, defaultPort: number): RedisNode {
  const [, ipv6, name, digits] = /^(?:\[([\w:.%]+)\]|([\w.-]+))(?::(\d+))?$/.exec(text.trim()) ?? [];
  const host = ipv6 ?? name;
  const port = Number(digits ?? defaultPort);
  if (host && port >= 1 && port <= 65_535) return { host, port };
  // The entry is not quoted, as it may be a URL with a password.
  throw invalid(`${group}.nodes has an entry that is not host:port`, 'Write it as redis-1:6379 or [::1]:6379.');
}

function invalid(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_PROPERTY', `session.redis.${problem}`, { action });
}

function parseUrl(text: string, properties: RedisStoreProperties): Location {
  try {
    const url = new URL(text);
    // With a bare / ? or # in it, a part of the password would pass for the host, and be printed.
    if (!/^rediss?:$/.test(url.protocol) || !url.hostname || !/^\/?\d*$/.test(url.pathname + url.search + url.hash)) {
      throw new SyntaxError();
    }
    return {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port: Number(url.port || 6379),
      secure: url.protocol === 'rediss:',
      database: Number(url.pathname.slice(1) || properties.database),
      credentials: credentialsOf(url, text, properties),
    };
  } catch {
    // No cause: the parser's error holds the whole URL.
    throw new HaricotError('INVALID_REDIS_URL', 'session.redis.url is not the URL of a Redis server', {
      action:
        'Write redis://user:password@host:6379/0, or rediss:// for TLS; only the host is needed. ' +
        'Percent-encode the password, or give it in session.redis.password.',
    });
  }
}

/** In `redis://word@host`, Spring Boot takes the word for a password, and Node's clients take it for a username. */
function credentialsOf(url: URL, text: string, { username, password }: RedisStoreProperties): RedisCredentials[] {
  const word = decodeURIComponent(url.username);
  const asUsername = { username: word || username, password: decodeURIComponent(url.password) || password };
  if (!word || url.password || text.includes(':@')) return [asUsername];
  const asPassword = { username, password: word };
  // Redis logs the username of a failed login, so a likely password is not sent as one first.
  return password ? [asUsername, asPassword] : [asPassword, asUsername];
}
