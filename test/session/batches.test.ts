import { AsyncLocalStorage } from 'node:async_hooks';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { currentTransaction, DataSource, runInTransaction, runWithSignal } from 'haricot/data';
import { CallDeadline } from '../../starters/session/store/call-deadline.js';
import { MAX_BATCH_SIZE } from '../../starters/session/store/database/batcher.js';
import { sharedServer } from '../support/server-process.js';
import { SQL_SERVERS, usePostgres } from '../support/services.js';
import { signal } from '../web/app.js';
import { inDatabase, withStore, withTwoStores } from './stores.js';

const TABLE = 'haricot_sessions';
const IDS = ['a', 'b', 'c'];
const contentOf = (id) => ({ principalName: id, values: new Map([['key', id]]) });
const ownerOf = (loading) =>
  loading.then(
    (session) => session?.principalName,
    () => 'failed',
  );
const loadAll = (store, ids = IDS) => Promise.all(ids.map((id) => ownerOf(store.load(id))));

/** A store with the sessions `IDS`, and the queries that are sent from then on. */
const withSessions = (url, check) =>
  withStore(inDatabase(url), async (store, context) => {
    const db = context.getBean(DataSource);
    for (const id of IDS) await store.create(id, contentOf(id));
    const queries = [];
    db.on('query', (query) => queries.push(query));
    await check({ store, db, queries });
  });

async function until(condition) {
  while (!(await condition())) await sleep(10);
}

for (const [kind, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`simultaneous calls on ${kind}`, () => {
    const server = useServer();
    const test = (title, check) => it(title, async () => withSessions(await server.newDatabase(), check));

    test('share one query, and each gets its own session', async ({ store, db, queries }) => {
      await db(TABLE).where({ id: 'b' }).update({ expires_at: 1 });
      queries.length = 0;
      expect(await loadAll(store, ['c', 'absent', 'b', 'a', 'c'])).to.eql(['c', undefined, undefined, 'a', 'c']);
      expect(queries).to.have.length(1);
    });

    test('are split into batches of a bounded size', async ({ store, queries }) => {
      const absent = Array.from({ length: 2 * MAX_BATCH_SIZE }, (_, n) => `absent${n}`);
      expect((await loadAll(store, [...absent, ...IDS])).filter(Boolean)).to.eql(IDS);
      expect(queries.filter(({ sql }) => sql.includes(TABLE))).to.have.length(3);
    });

    test('get independent copies of one session', async ({ store }) => {
      const [first, second] = await Promise.all([store.load('a'), store.load('a')]);
      first.values.clear();
      first.expired = true;
      expect([second.values.get('key'), second.expired]).to.eql(['a', false]);
    });

    test('never join a query that has been sent', async ({ store, db, queries }) => {
      let late;
      db.once('query', () => (late = store.load('a')));
      await store.load('a');
      await late;
      expect(queries.filter(({ sql }) => sql.includes(TABLE))).to.have.length(2);
    });

    it('see a logout in another process at once', async () =>
      withTwoStores(inDatabase(await server.newDatabase()), async (one, other) => {
        for (let round = 0; round < 10; round++) {
          await one.create('a', contentOf('a'));
          const earlier = one.load('a');
          await other.delete('a');
          expect(await one.load('a')).to.equal(undefined);
          await earlier;
        }
      }));

    test('are not affected by a damaged row or an id that the database refuses', async ({ store, db }) => {
      await db(TABLE).where({ id: 'b' }).update({ content: '{"version":1,"values":7}' });
      const owners = await loadAll(store, [...IDS, 'nul\0', undefined]);
      expect(owners.slice(0, 3)).to.eql(['a', undefined, 'c']);
    });

    test('leave out a caller whose deadline has passed', async ({ store, queries }) => {
      const leaving = new AbortController();
      const left = ownerOf(store.load('a', { signal: leaving.signal, remainingMillis: () => 1000 }));
      const staying = ownerOf(store.load('b'));
      leaving.abort();
      expect([await left, await staying]).to.eql(['failed', 'b']);
      expect(queries[0].bindings.flat()).to.include('b').and.not.include('a');
    });

    test('send nothing for callers that have all left, and serve the next', async ({ store, queries }) => {
      const deadline = new CallDeadline(1000);
      deadline.abort(new Error('late'));
      expect(await Promise.all([store.load('a', deadline), store.load('b')].map(ownerOf))).to.eql(['failed', 'b']);
      expect(queries).to.have.length(1);
    });

    test("run in no caller's context, and return to each caller's own", async ({ store, db }) => {
      const user = new AsyncLocalStorage();
      const seen = [];
      db.on('query', () => seen.push(user.getStore()));
      const loadAs = (id) => user.run(id, async () => (await store.load(id), user.getStore()));
      const callers = [runWithSignal(AbortSignal.abort(), () => loadAs('a')), loadAs('b')];
      expect(await Promise.all(callers)).to.eql(['a', 'b']);
      expect(seen).to.eql([undefined]);
    });

    test('prolong live sessions, and revive none', async ({ store, db, queries }) => {
      await db(TABLE).update({ accessed_at: 1 });
      queries.length = 0;
      await Promise.all([...IDS, 'a'].map((id) => store.touch(id)));
      expect(queries).to.have.length(kind === 'MariaDB' ? 4 : 1);
      expect(await db(TABLE).where({ accessed_at: 1 })).to.eql([]);
      await db(TABLE).where({ id: 'b' }).update({ expires_at: 1 });
      await Promise.all(IDS.map((id) => store.touch(id)));
      expect(await loadAll(store)).to.eql(['a', undefined, 'c']);
    });

    for (const first of ['inside', 'outside']) {
      test(`serve callers inside and outside a transaction, the one ${first} first`, async ({ store, db, queries }) => {
        const [begun, go] = [signal(), signal()];
        const load = async (place, id) => {
          await go.fired;
          if (place !== first) await Promise.resolve();
          return [await ownerOf(store.load(id)), currentTransaction(db) !== undefined];
        };
        const outside = load('outside', 'b');
        const inside = runInTransaction(db, () => (begun.fire(), load('inside', 'a')));
        await begun.fired;
        go.fire();
        expect([await inside, await outside].flat()).to.eql(['a', true, 'b', false]);
        expect(queries.filter(({ sql }) => sql.includes(TABLE))).to.have.length(1);
      });
    }
  });
}

describe('batches on PostgreSQL', () => {
  const postgres = usePostgres();
  const test = (title, check) => it(title, async () => withSessions(await postgres.newDatabase(), check));
  const waiting = async (db) => (await db('pg_locks').where({ granted: false })).length;

  test('go on while one caller waits, and are cancelled when the last has left', async ({ store, db }) => {
    for (const leavers of [1, 2]) {
      const lock = await db.transaction();
      await lock.raw(`lock table ${TABLE}`);
      const deadlines = [new CallDeadline(5000), new CallDeadline(5000)];
      const loads = deadlines.map((deadline, n) => ownerOf(store.load(IDS[n], deadline)));
      await until(() => waiting(db));
      for (const deadline of deadlines.slice(0, leavers)) deadline.abort(new Error('late'));
      expect(await loads[0]).to.equal('failed');
      if (leavers === 2) await until(async () => !(await waiting(db)));
      await lock.rollback();
      expect(await loads[1]).to.equal(leavers === 2 ? 'failed' : 'b');
    }
  });

  test('fail only the load of a row that the server cannot read', async ({ store, db }) => {
    await db.schema.renameTable(TABLE, 'kept');
    await db.raw(`create view ${TABLE} as select id, expires_at, accessed_at, expired, revision,
      case when id = 'b' then (1 / revision)::text else content end as content from kept`);
    expect(await loadAll(store)).to.eql(['a', 'failed', 'c']);
  });

  for (const change of ['deallocate all', `alter table ${TABLE} alter expired type integer`]) {
    test(`load after "${change}"`, async ({ store, db }) => {
      await loadAll(store);
      expect(await db('pg_prepared_statements')).to.have.length(1);
      await db.raw(change);
      expect(await loadAll(store)).to.eql(IDS);
    });
  }

  test('prolong a locked row later, without holding up the others', async ({ store, db }) => {
    await db(TABLE).update({ accessed_at: 1 });
    const lock = await db.transaction();
    await lock(TABLE).where({ id: 'b' }).forUpdate();
    const [a, b, c] = IDS.map((id) => store.touch(id));
    await Promise.all([a, c]);
    expect(await db(TABLE).where({ accessed_at: 1 }).pluck('id')).to.eql(['b']);
    await lock.rollback();
    await b;
    expect(await db(TABLE).where({ accessed_at: 1 })).to.eql([]);
  });

  it('keep to currentSchema', async () => {
    const url = await postgres.newDatabase();
    await withSessions(url, async ({ store, db }) => {
      await db.raw('create schema shop');
      await withStore(inDatabase(`${url}?currentSchema=shop`), async (shop) => {
        await shop.create('a', contentOf('shopper'));
        expect([await loadAll(store), await loadAll(shop)]).to.eql([IDS, ['shopper', undefined, undefined]]);
      });
    });
  });

  describe('behind a PgBouncer in transaction mode', () => {
    const pooler = sharedServer({
      program: 'pgbouncer',
      user: 'postgres',
      async prepare({ folder, port }) {
        const url = new URL(await postgres.newDatabase());
        const lines = [
          ...['[databases]', `app = host=127.0.0.1 port=${url.port} dbname=${url.pathname.slice(1)} user=haricot`],
          ...['[pgbouncer]', 'listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
          ...['auth_type = any', 'pool_mode = transaction', 'default_pool_size = 2', 'server_round_robin = 1'],
        ];
        writeFileSync(join(folder, 'pgbouncer.ini'), `${lines.join('\n')}\n`);
      },
      args: () => ['pgbouncer.ini'],
      ping: (server) => server.run('psql', `postgres://haricot@127.0.0.1:${server.port}/app`, '-c', 'select 1'),
    }).use();

    it('load every session, on whichever server connection', () =>
      withSessions(`postgres://haricot@127.0.0.1:${pooler.port}/app`, async ({ store }) => {
        const ids = Array(2 * MAX_BATCH_SIZE)
          .fill(IDS)
          .flat();
        for (let round = 0; round < 3; round++) expect(await loadAll(store, ids)).to.eql(ids);
      }));
  });
});
