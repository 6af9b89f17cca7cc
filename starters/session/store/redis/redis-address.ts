import type { ConnectionOptions } from 'node:tls';
import { HaricotError } from 'haricot';
import type { RedisStoreProperties } from '../../session-properties.js';
import { redisTlsOptions } from './redis-tls.js';

export interface RedisCredentials {
  readonly username: string | undefined;
  readonly password: string | undefined;
}

export interface RedisAddress {
  readonly host: string;
  readonly port: number;
  readonly tls: ConnectionOptions | undefined;
  readonly database: number;
  /** Tried in order at start-up. There are two where the URL is ambiguous. */
  readonly credentials: readonly RedisCredentials[];
}

type Location = Omit<RedisAddress, 'tls'> & { readonly secure: boolean };

/** What the URL says wins over the separate properties. */
export function redisAddress(properties: RedisStoreProperties, cwd: string): RedisAddress {
  const { url, host, port, ssl, database, username, password } = properties;
  const { secure, ...address }: Location =
    url === undefined
      ? { host, port, database, secure: false, credentials: [{ username, password }] }
      : parseUrl(url, properties);
  if (secure || ssl.enabled) return { ...address, tls: redisTlsOptions(address.host, ssl, cwd) };
  if (!ssl.ca) return { ...address, tls: undefined };
  throw new HaricotError('INVALID_PROPERTY', 'session.redis.ssl.ca is set, but the connection has no TLS', {
    action: 'Set session.redis.ssl.enabled=true, or use a rediss:// URL.',
  });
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
