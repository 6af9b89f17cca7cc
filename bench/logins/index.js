import { setTimeout as sleep } from 'node:timers/promises';
import { check, Connection, drive, forSeconds, get, logIn } from '../http/client.js';
import { startServer } from '../http/server-process.js';
import { interleaved, median, printTable, ratio } from '../statistics.js';

const ROUNDS = 9;
const SECONDS = 4;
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

export async function benchmark() {
  const servers = {};
  try {
    for (const [name, plan] of Object.entries(PLANS))
      await measure((servers[name] = await startServer(...plan)).port, 1);
    const results = await interleaved(Object.keys(PLANS), ROUNDS, (name) => measure(servers[name].port, SECONDS));
    const column = (name, key) => results[name].map((result) => result[key]);
    printTable(
      'Logins at bcrypt cost 10, against the first row (higher is better)',
      ['server', 'logins a second', "times lower: other requests' p99", 'logins a second', 'p99, ms'],
      Object.keys(PLANS).map((name) => [
        name,
        ratio(column(name, 'rate'), column(BASELINE, 'rate')),
        ratio(column(BASELINE, 'p99'), column(name, 'p99')),
        ...['rate', 'p99'].map((key) => median(column(name, key)).toFixed(1)),
      ]),
    );
  } finally {
    await Promise.all(Object.values(servers).map(({ stop }) => stop()));
  }
}
