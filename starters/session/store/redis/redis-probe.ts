import { randomUUID } from 'node:crypto';
import type { Logger } from 'haricot';
import type { RedisAddress } from './redis-address.js';
import { reasonOf, within } from './redis-client.js';
import { type RedisConnection, redisUnavailable } from './redis-connection.js';
import type { RedisSessionStore } from './redis-session-store.js';

const PROBE_MILLIS = 10_000;

/** Stops the start if the server refuses what the store will ask of it, and warns of a server that is full or evicts. */
export async function probeRedis(
  store: RedisSessionStore,
  connection: RedisConnection,
  address: RedisAddress,
  logger: Logger,
): Promise<void> {
  try {
    await within(PROBE_MILLIS, writeAndDelete(store));
  } catch (error) {
    const reason = reasonOf(error);
    if (!/\bOOM /.test(reason)) {
      connection.close();
      throw redisUnavailable(address, reason);
    }
    // The app must start, if only to revoke sessions.
    logger.warn(`${address.name} is full, so no session can be created. Raise its maxmemory.`);
  }
  // Hosted servers forbid CONFIG, and an ACL may forbid INFO too.
  const info = await within(PROBE_MILLIS, connection.send<string>(['INFO', 'memory'])).catch(() => '');
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
  if (policy && policy !== 'noeviction') {
    logger.warn(
      `${address.name} has maxmemory-policy ${policy}. When it is full it can evict the list of a user's sessions, ` +
        'which then escape revocation and the session limit. Set maxmemory-policy to noeviction.',
    );
  }
}

/** Uses each kind of key, and leaves none behind. */
async function writeAndDelete(store: RedisSessionStore): Promise<void> {
  const name = `probe-${randomUUID()}`;
  const movedId = `${name}-moved`;
  await store.create(name, { values: new Map(), principalName: name });
  await store.load(name);
  await store.findByPrincipal(name);
  await store.changeId(name, movedId);
  await store.delete(movedId);
  await store.increment(name, 1, PROBE_MILLIS);
  await store.increment(name, -1, PROBE_MILLIS);
  await store.put(name, '', PROBE_MILLIS);
  await store.take(name);
  await store.leases.claim(name, name, PROBE_MILLIS);
  await store.leases.release(name, name);
}
