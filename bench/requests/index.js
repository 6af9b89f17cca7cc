import { Connection, get } from '../http/client.js';
import { startServer } from '../http/server-process.js';
import { findCores, findProgram, reportLeftOut } from '../machine.js';
import { column, interleaved, onEach, printTable, ratio, spread } from '../statistics.js';
import { anonymous } from './clients.js';
import { CONTENDERS, MANY_SESSIONS, ROWS } from './contenders.js';
import { startPostgres, startRedis } from './databases.js';
import { Load } from './load.js';

const ROUNDS = 7;
const SECONDS = { firstWarmUp: 7, warmUp: 0.2, turn: 0.8 };
const DATABASES = { PostgreSQL: startPostgres, Redis: startRedis };

const progress = (step) => console.error(`${process.uptime().toFixed(0)} s: ${step}`);

async function checkThatAStrangerIsRefused(name, port) {
  const stranger = await Connection.open(port);
  const { status } = await stranger.send(get('/hello'));
  stranger.close();
  if (![302, 401, 403].includes(status)) throw new Error(`${name} does not refuse a stranger: it sends ${status}.`);
}

async function heapOf(server) {
  const { heapUsed, external } = await server.memory(true);
  return heapUsed + external;
}

/** Resolves to each contender's results by round, and the bytes that each of the many sessions takes. */
async function measure(names, { node, cores, databases, rounds }) {
  const servers = [];
  const loads = {};
  let emptyHeap;
  async function prepare(name) {
    const { server: file, options, clients, database } = CONTENDERS[name];
    const properties = databases[database]?.properties;
    const server = await startServer(file, { ...options, properties }, { node, core: cores.server });
    servers.push(server);
    if (clients !== anonymous) await checkThatAStrangerIsRefused(name, server.port);
    if (name === MANY_SESSIONS) emptyHeap = await heapOf(server);
    loads[name] = new Load(name, server, await clients(server.port), cores.load);
    progress(`ready: ${name}`);
  }
  try {
    await Promise.all(names.map(prepare));
    for (const name of names) await loads[name].run(SECONDS.firstWarmUp);
    progress('warmed up');
    // While the others have their turn, V8 shrinks an idle process's heap, so each turn begins with a warm-up.
    const turn = (name) => loads[name].run(SECONDS.warmUp).then(() => loads[name].run(SECONDS.turn));
    const results = await interleaved(names, rounds, turn);
    const many = loads[MANY_SESSIONS];
    return { results, sessionBytes: many && ((await heapOf(many.server)) - emptyHeap) / many.clients.length };
  } finally {
    await Promise.all(servers.map(({ stop }) => stop()));
  }
}

const namesIn = (rows) => Object.keys(CONTENDERS).filter((name) => rows.flat().includes(name));

function chooseRows(words) {
  if (words)
    return ROWS.filter((row) => words.some((word) => row.join('|').toLowerCase().includes(word.toLowerCase())));
  reportLeftOut('the row for 100,000 sessions', 'its logins take two minutes. Run it with --rows 100,000');
  return ROWS.filter((row) => !row.includes(MANY_SESSIONS));
}

function print(rows, runs) {
  printTable(
    'An authenticated GET: the ratio of requests a second (higher is better)',
    ['measured', 'against', ...runs.map(({ runtime }) => runtime)],
    rows.map((row) => [
      ...row,
      ...runs.map(({ results }) => ratio(...row.map((name) => column(results[name], 'rate')))),
    ]),
  );
  printTable(
    "Requests a second, and the server's CPU time for each",
    ['server', ...runs.flatMap(({ runtime }) => [`${runtime}, a second`, `${runtime}, µs`])],
    namesIn(rows).map((name) => [
      name,
      ...runs.flatMap(({ results }) => ['rate', 'cpu'].map((key) => spread(column(results[name], key)))),
    ]),
  );
  if (!runs[0].sessionBytes) return;
  const sizes = runs.map(({ runtime, sessionBytes }) => `${sessionBytes.toFixed(0)} bytes on ${runtime}`);
  console.log(`\nEach of 100,000 sessions takes ${sizes.join(' and ')}.`);
}

export async function benchmark({ runtimes, rounds = ROUNDS, rows: words }) {
  const cores = findCores();
  if (!findProgram('wrk')) return reportLeftOut('requests', 'wrk is not installed');
  if (!cores) return reportLeftOut('requests', 'pinning processes needs Linux, taskset and two cores');

  let rows = chooseRows(words);
  if (rows.length === 0) return reportLeftOut('requests', `no row has "${words.join('" or "')}" in a server's name`);
  const databases = {};
  try {
    for (const [database, start] of Object.entries(DATABASES)) {
      const needsIt = ([name]) => CONTENDERS[name].database === database;
      if (!rows.some(needsIt) || (databases[database] = await start(cores.load))) continue;
      reportLeftOut(`the row for ${database}`, 'its server is not installed');
      rows = rows.filter((row) => !needsIt(row));
    }
    if (rows.length === 0) return;
    const measureOn = ({ path: node }) => measure(namesIn(rows), { node, cores, databases, rounds });
    print(rows, await onEach(runtimes, measureOn));
  } finally {
    await Promise.all(Object.values(databases).map((database) => database?.stop()));
  }
}
