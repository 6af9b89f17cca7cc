import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Router } from 'express';
import { DataSource } from 'haricot/data';
import { JdbcUserDetailsManager, UserDetailsService } from 'haricot/security';
import { Routes } from 'haricot/web';
import { failureOf, useDataSources } from '../support/data-sources.js';
import { securedApp, user, visit } from '../support/secured-app.js';
import { ServerProcess } from '../support/server-process.js';
import { POSTGRES, psql, useMariaDb, usePostgres } from '../support/services.js';

/** One address in front of a server. Changing `target` leaves open connections where they are, as DNS does. */
async function startRelay(target: number) {
  const server = createServer((client) => {
    const upstream = connect(relay.target, '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from
        .on('error', () => to.destroy())
        .setNoDelay()
        .pipe(to);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const relay = { target, port: server.address().port, close: () => server.close() };
  return relay;
}

async function millisUntil(condition) {
  const start = performance.now();
  while (!(await condition())) {
    expect(performance.now() - start, 'time waited').to.be.below(15_000);
    await sleep(50);
  }
  return Math.round(performance.now() - start);
}

describe('a PostgreSQL promotion behind one address', () => {
  const primary = new ServerProcess(POSTGRES).use();
  const standby = new ServerProcess({
    ...POSTGRES,
    prepare: (server) =>
      server.run(
        'pg_basebackup',
        '-D',
        'data',
        '-h',
        '127.0.0.1',
        '-p',
        `${primary.port}`,
        '-U',
        'haricot',
        '-R',
        '-N',
        '-c',
        'fast',
      ),
  }).use();
  after(() => Promise.all([primary.remove(), standby.remove()]));

  it('lets nobody in wrongly under load, and serves again without a restart', async function () {
    this.timeout(60_000);
    const relay = await startRelay(primary.port);
    const routes = Router()
      .get('/write', (req, res) => res.send(`${(req.session.note = Math.random())}`))
      .get('/me', (req, res) => res.send(req.authentication.name));
    const app = securedApp
      .withProperties({
        'session.store': 'database',
        'datasource.url': `postgres://haricot@127.0.0.1:${relay.port}/postgres`,
      })
      .withBean(Routes, () => routes)
      .withBean(
        UserDetailsService,
        async (dataSource) => {
          const users = new JdbcUserDetailsManager(dataSource);
          await users.createSchema();
          for (const name of ['ada', 'bob', 'eve']) await users.createUser(user(name, 'USER'));
          return { loadUserByUsername: (name) => users.loadUserByUsername(name) };
        },
        { inject: [DataSource] },
      );

    await visit(app, async ({ browser }) => {
      async function submit(visitor, path, form = {}) {
        const _csrf = /name="_csrf"[^>]*value="([^"]*)"/.exec((await visitor.get(path)).body)?.[1] ?? '';
        await visitor.post(path, { form: { ...form, _csrf } });
        return visitor;
      }
      const logIn = (username) => submit(browser(), '/login', { username, password: `${username}-pw` });
      const writers = await Promise.all([1, 2, 3, 4, 5, 6].map(() => logIn('ada')));
      const bob = await logIn('bob');
      const cookie = [...bob.cookies].map((pair) => pair.join('=')).join('; ');
      await submit(bob, '/logout');

      let isLoaded = true;
      const repeat = async (step) => {
        while (isLoaded) await step().then(() => sleep(10));
      };
      const statuses = writers.map(() => 0);
      const intruders = new Set();
      const load = Promise.all([
        ...writers.map((writer, index) => repeat(async () => (statuses[index] = (await writer.get('/write')).status))),
        ...[{}, { basic: 'ada:wrong' }, { headers: { cookie } }].map((options) =>
          repeat(async () => intruders.add((await browser().get('/me', options)).status)),
        ),
      ]);
      try {
        await millisUntil(() => statuses.every((status) => status === 200));
        const lsn = /\w+\/\w+/.exec((await psql(primary, 'select pg_current_wal_lsn()')).stdout)[0];
        await millisUntil(async () =>
          /^ t$/m.test((await psql(standby, `select pg_last_wal_replay_lsn() >= '${lsn}'`)).stdout),
        );

        // The old primary comes back as a standby before the address moves, so the pool fills with connections to it.
        await primary.stop();
        await primary.run('touch', 'data/standby.signal');
        await psql(standby, 'select pg_promote()');
        await psql(standby, "update users set enabled = false where username = 'eve'");
        await primary.start();
        await sleep(1000);
        expect(statuses).not.to.include(200);

        relay.target = standby.port;
        this.test.title += ` (${await millisUntil(() => statuses.every((status) => status === 200))} ms)`;
        for (let count = 0; count < 20; count++) {
          expect((await browser().get('/me', { basic: 'eve:eve-pw' })).status).to.equal(401);
        }
        expect((await (await logIn('bob')).get('/me')).body).to.equal('bob');
      } finally {
        isLoaded = false;
        await load;
      }
      expect([401, 503]).to.include.members([...intruders]);
    }).finally(relay.close);
  });
});

const SERVERS = {
  PostgreSQL: { use: usePostgres, id: async (db) => (await db.raw('select pg_backend_pid() as id')).rows[0].id },
  MariaDB: { use: useMariaDb, id: async (db) => (await db.raw('select connection_id() as id'))[0][0].id },
};

for (const [name, { use, id }] of Object.entries(SERVERS)) {
  describe(`a busy connection to ${name}`, () => {
    const server = use();
    const open = useDataSources();

    it('is replaced after datasource.max-lifetime, but not in the middle of a transaction', async () => {
      const db = await open(await server.newDatabase(), { 'datasource.max-lifetime': '500ms' });
      const [first, last] = await db.transaction(async (each) => [
        await id(each),
        await sleep(600).then(() => id(each)),
      ]);
      expect(last).to.equal(first);
      expect(await id(db)).not.to.equal(first);
    });

    if (name !== 'MariaDB') return;

    it('is replaced when the server turns read-only, whether it writes or only reads', async () => {
      const url = await server.newDatabase();
      const admin = await open(url);
      await admin.raw('create table notes (id int)');
      await admin.raw("create user if not exists 'app'@'localhost', 'app'@'127.0.0.1'");
      await admin.raw(`grant all on ${new URL(url).pathname.slice(1)}.* to 'app'@'localhost', 'app'@'127.0.0.1'`);
      const [writer, reader] = [await open(url.replace('root', 'app')), await open(url.replace('root', 'app'))];
      const before = [await id(writer), await id(reader)];
      await admin.raw('set global read_only = 1');
      try {
        await failureOf(() => writer('notes').insert({ id: 1 }));
        expect(await id(writer)).not.to.equal(before[0]);
        await millisUntil(async () => (await id(reader)) !== before[1]);
      } finally {
        await admin.raw('set global read_only = 0');
      }
    });
  });
}
