import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, type ServerProcess, sharedServer } from './server-process.js';

export const redisCli = async (server: ServerProcess, ...command) =>
  (await server.run('redis-cli', '-e', '-h', '127.0.0.1', '-p', `${server.port}`, ...command.map(String))).stdout;

export async function until(check, millis = 20_000) {
  for (const end = performance.now() + millis; !(await check()); await sleep(50)) {
    if (performance.now() > end) throw new Error(`Still false after ${millis} ms: ${check}`);
  }
}

const addressOf = ({ port }) => `127.0.0.1:${port}`;

/** A server of the enclosing suite's own. `config` gives lines of its configuration file. */
export function useOwnRedis(config = async () => [] as string[], ...flags: string[]) {
  return sharedServer({
    program: 'redis-server',
    async prepare({ folder, port }) {
      const lines = ['bind 127.0.0.1', `port ${port}`, 'save ""', 'repl-diskless-sync-delay 0', ...(await config())];
      writeFileSync(join(folder, 'redis.conf'), lines.join('\n'));
    },
    args: () => ['redis.conf', ...flags],
    ping: (server) => redisCli(server, 'ping'),
  }).use();
}

/** A primary, a replica and three sentinels. */
export function useSentinelGroup() {
  const primary = useOwnRedis();
  const replica = useOwnRedis(async () => [`replicaof 127.0.0.1 ${primary.port}`]);
  const monitor = async () => {
    // A sentinel looks for replicas at its start, and then only every 10 seconds.
    await until(async () => (await redisCli(primary, 'info', 'replication')).includes('state=online'));
    return [
      `sentinel monitor main 127.0.0.1 ${primary.port} 2`,
      'sentinel down-after-milliseconds main 2000',
      'sentinel failover-timeout main 3000',
    ];
  };
  const sentinels = [1, 2, 3].map(() => useOwnRedis(monitor, '--sentinel'));
  const properties = () => ({
    'session.store': 'redis',
    'spring.data.redis.sentinel.master': 'main',
    'spring.data.redis.sentinel.nodes': sentinels.map(addressOf).join(),
  });
  return { primary, replica, sentinels, properties };
}

/** Three primaries. */
export function useCluster() {
  const busPorts: number[] = [];
  const config = async () => ['cluster-enabled yes', `cluster-port ${busPorts[busPorts.push(await freePort()) - 1]}`];
  const nodes = [1, 2, 3].map(() => useOwnRedis(config));
  before(async function () {
    this.timeout(60_000);
    for (const [n, node] of nodes.entries()) {
      await redisCli(node, 'cluster', 'set-config-epoch', n + 1);
      await redisCli(node, 'cluster', 'addslotsrange', n * 5462, Math.min(n * 5462 + 5461, 16_383));
      for (let m = 0; m < n; m++) await redisCli(node, 'cluster', 'meet', '127.0.0.1', nodes[m].port, busPorts[m]);
    }
    for (const node of nodes) await until(async () => (await redisCli(node, 'cluster', 'info')).includes('state:ok'));
  });
  const properties = () => ({
    'session.store': 'redis',
    'spring.data.redis.cluster.nodes': nodes.map(addressOf).join(),
  });
  return { nodes, properties };
}
