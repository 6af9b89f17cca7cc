import { Connection, check, get } from '../http/client.js';
import { startServer } from '../http/server-process.js';
import { column, interleaved, median, onEach, printTable, ratio } from '../statistics.js';

const ROUNDS = 11;
const KEYS = ['millis', 'megabytes'];
const FIRST_REQUEST = { express: '/hello', haricot: '/login', passport: '/login', nestjs: '/login' };
const TITLES = { express: 'stock Express', haricot: 'Haricot', passport: 'the Passport stack', nestjs: 'NestJS' };

async function measure(name, node) {
  const began = performance.now();
  const server = await startServer(name, {}, { node });
  const connection = await Connection.open(server.port);
  check(await connection.send(get(FIRST_REQUEST[name])), 200);
  const millis = performance.now() - began;
  const { rss } = await server.memory(false);
  connection.close();
  await server.stop();
  return { millis, megabytes: rss / 2 ** 20 };
}

export async function benchmark({ runtimes, rounds = ROUNDS }) {
  const runs = await onEach(runtimes, ({ path: node }) =>
    interleaved(Object.keys(TITLES), rounds, (name) => measure(name, node)),
  );
  printTable(
    'From start to first response, as a ratio to stock Express (lower is better)',
    ['server', ...runs.flatMap(({ runtime }) => [`${runtime}, time`, `${runtime}, memory`, 'ms, MiB'])],
    Object.entries(TITLES).map(([name, title]) => [
      title,
      ...runs.flatMap((run) => [
        ...KEYS.map((key) => ratio(column(run[name], key), column(run.express, key))),
        KEYS.map((key) => median(column(run[name], key)).toFixed(0)).join(', '),
      ]),
    ]),
  );
}
