import { check, Connection, drive, forSeconds, get, logIn } from '../http/client.js';
import { startRedis, startServer } from '../http/server-process.js';
import { interleaved, median, printTable, ratio } from '../statistics.js';

const CONNECTIONS = 50;
const ROUNDS = 33;
const SECONDS = 0.75;
const WARM_UP_SECONDS = 0.25;
const MANY_SESSIONS = 100_000;

/** A server, and the requests to send it in turn, each with the body that must come back. */
async function contender(name, options = {}, sessions = 1) {
  const server = await startServer(name, options);
  const user = (index) => (sessions === 1 ? 'ada' : `user${index}`);
  const requests = [];
  const before = await server.memory(true);
  if (name === 'express') requests.push([get('/hello'), 'Hello, ada']);
  else {
    const stranger = await Connection.open(server.port);
    if ((await stranger.send(get('/hello'))).status === 200) throw new Error(`${name} lets a stranger in.`);
    stranger.close();
    await drive(
      server.port,
      10,
      (count) => count < sessions,
      async (connection, index) => {
        requests[index] = [get('/hello', await logIn(connection, user(index))), `Hello, ${user(index)}`];
      },
    );
  }

  let next = 0;
  const load = (goOn) =>
    drive(server.port, CONNECTIONS, goOn, async (connection) => {
      const [request, body] = requests[next++ % requests.length];
      check(await connection.send(request), 200, body);
    });
  await load(forSeconds(2));
  await load(() => next < sessions);
  const after = await server.memory(true);
  const bytesEach = (after.heapUsed + after.external - before.heapUsed - before.external) / sessions;
  // While the others have their turn, V8 shrinks an idle process's heap, so each turn begins with a warm-up.
  const measure = () => load(forSeconds(WARM_UP_SECONDS)).then(() => load(forSeconds(SECONDS)));
  return { stop: server.stop, bytesEach, measure };
}

export async function benchmark() {
  const redis = await startRedis();
  if (!redis) console.error('redis-server is not installed, so the rows for Redis are left out.');
  const onRedis = { properties: { 'session.store': 'redis', 'session.redis.url': redis?.url } };
  const plans = {
    'stock Express, no security': ['express'],
    'Express on a server like ours, no security': ['express', { likeOurs: true }],
    'the Passport stack': ['passport'],
    'the Passport stack on a server like ours': ['passport', { likeOurs: true }],
    NestJS: ['nestjs'],
    Haricot: ['haricot'],
    'Haricot mounted in stock Express': ['haricot', { mounted: true }],
    ...(redis && { 'Haricot on Redis': ['haricot', onRedis] }),
    'Haricot with 10 rules': ['haricot', { rules: 10 }],
    'Haricot with 1,000 rules': ['haricot', { rules: 1000 }],
    'Haricot with 100,000 sessions': ['haricot', { plain: true }, MANY_SESSIONS],
  };
  const contenders = {};
  try {
    for (const [name, plan] of Object.entries(plans)) contenders[name] = await contender(...plan);
    const rates = await interleaved(Object.keys(plans), ROUNDS, (name) => contenders[name].measure());
    const pairs = [
      ['Haricot', 'stock Express, no security'],
      ['Haricot on Redis', 'stock Express, no security'],
      ['Haricot', 'the Passport stack'],
      ['Haricot', 'NestJS'],
      ['Haricot', 'Express on a server like ours, no security'],
      ['Haricot', 'the Passport stack on a server like ours'],
      ['Haricot mounted in stock Express', 'stock Express, no security'],
      ['Haricot mounted in stock Express', 'the Passport stack'],
      ['Haricot with 1,000 rules', 'Haricot with 10 rules'],
      ['Haricot with 100,000 sessions', 'Haricot'],
    ];
    printTable(
      'An authenticated GET (higher is better)',
      ['measured', 'against', 'ratio', 'requests a second'],
      pairs
        .filter(([one]) => rates[one])
        .map(([one, other]) => [
          one,
          other,
          ratio(rates[one], rates[other]),
          [one, other].map((name) => median(rates[name]).toFixed(0)).join(' : '),
        ]),
    );
    console.log(
      `\nEach of 100,000 sessions takes ${contenders['Haricot with 100,000 sessions'].bytesEach.toFixed(0)} bytes.`,
    );
  } finally {
    await Promise.all(Object.values(contenders).map(({ stop }) => stop()));
    redis?.stop();
  }
}
