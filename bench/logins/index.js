import { setTimeout as sleep } from 'node:timers/promises';
import { check, Connection, drive, forSeconds, get, logIn } from '../http/client.js';
import { startServer } from '../http/server-process.js';
import { column, interleaved, median, onEach, printTable, ratio } from '../statistics.js';

const ROUNDS = 3;
const SECONDS = 2;
const LOGINS_AT_ONCE = 8;
const BASELINE = 'Passport, bcryptjs on the main thread';
const PLANS = {
  [BASELINE]: ['passport'],
  'Haricot, bcryptjs': ['haricot'],
  'Haricot, native bcrypt': ['haricot', { nativeBcrypt: true }],
};

/** Logs in without pause, while another user asks for a page every 20 ms. */
async function measure(port, seconds) {
  const other = await Connection.open(port);
  const request = get('/hello', await logIn(other));
  const goOn = forSeconds(seconds);
  const waits = [];
  const browse = async () => {
    while (goOn()) {
      const sent = performance.now();
      check(await other.send(request), 200, 'Hello, ada');
      waits.push(performance.now() - sent);
      await sleep(20);
    }
  };
  const [rate] = await Promise.all([drive(port, LOGINS_AT_ONCE, goOn, (connection) => logIn(connection)), browse()]);
  other.close();
  return { rate, p99: waits.sort((a, b) => a - b)[Math.ceil(waits.length * 0.99) - 1] };
}

async function measureAll(node, rounds) {
  const servers = {};
  try {
    for (const [name, [file, options]] of Object.entries(PLANS)) {
      servers[name] = await startServer(file, options, { node });
      await measure(servers[name].port, 0.5);
    }
    return await interleaved(Object.keys(PLANS), rounds, (name) => measure(servers[name].port, SECONDS));
  } finally {
    await Promise.all(Object.values(servers).map(({ stop }) => stop()));
  }
}

export async function benchmark({ runtimes, rounds = ROUNDS }) {
  const runs = await onEach(runtimes, ({ path: node }) => measureAll(node, rounds));
  printTable(
    "Logins a second at bcrypt cost 10, as a ratio to the first row (higher is better), and other requests' p99",
    ['server', ...runs.flatMap(({ runtime }) => [runtime, 'a second', 'p99, ms'])],
    Object.keys(PLANS).map((name) => [
      name,
      ...runs.flatMap((run) => [
        ratio(column(run[name], 'rate'), column(run[BASELINE], 'rate')),
        ...['rate', 'p99'].map((key) => median(column(run[name], key)).toFixed(1)),
      ]),
    ]),
  );
}
