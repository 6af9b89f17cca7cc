import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { runInTransaction, runWithSignal } from 'haricot/data';
import { failureOf, useDataSources } from '../support/data-sources.js';
import { SQL_SERVERS } from '../support/services.js';

const SLOW_INSERT = {
  SQLite: 'insert into notes with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n',
  PostgreSQL: 'insert into notes select 9 from pg_sleep(5)',
  MariaDB: 'insert into notes select 9 + sleep(5)',
};
const OTHER_SESSIONS = {
  PostgreSQL: (db) => db('pg_stat_activity').whereRaw("datname = current_database() and query like 'insert%'"),
  MariaDB: (db) => db('information_schema.processlist').whereRaw("db = database() and info like 'insert%'"),
};

for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`cancelling queries on ${name}`, () => {
    const server = useServer();
    const open = useDataSources();
    async function start(properties = {}) {
      const url = await server.newDatabase();
      const observer = await open(url);
      await observer.schema.createTable('notes', (table) => table.integer('id'));
      return { observer, db: await open(url, properties) };
    }
    async function expectNoTrace(db) {
      await sleep(200);
      if (name !== 'SQLite') expect(await OTHER_SESSIONS[name](db)).to.deep.equal([]);
      await db('notes').insert({ id: 0 });
      expect(await db('notes').pluck('id')).to.deep.equal([0]);
    }

    it('stops timed-out inserts on the server', async () => {
      const { db } = await start({ 'datasource.query-timeout': '200ms' });
      const errors = await Promise.all([1, 2, 3, 4].map(() => failureOf(() => db.raw(SLOW_INSERT[name]))));
      for (const { message } of errors) expect(message).to.include('datasource.query-timeout');
      await expectNoTrace(db);
    });

    it('stops a running query when the signal aborts', async () => {
      const { db } = await start();
      const error = await failureOf(() => runWithSignal(AbortSignal.timeout(200), () => db.raw(SLOW_INSERT[name])));
      expect([error.name, error.cause.name]).to.deep.equal(['AbortError', 'TimeoutError']);
      await expectNoTrace(db);
    });

    it('stops an insert that waits for a lock', async () => {
      const { db, observer } = await start();
      await db.raw('create unique index one_each on notes (id)');
      const holder = await observer.transaction();
      await holder('notes').insert({ id: 1 });
      const failure = failureOf(() => runWithSignal(AbortSignal.timeout(200), () => db('notes').insert({ id: 1 })));
      await sleep(700).then(() => holder.rollback());
      expect((await failure).name).to.equal('AbortError');
      await expectNoTrace(db);
    });

    it("drops a query from the pool's queue", async () => {
      const { db } = await start({ 'datasource.maximum-pool-size': 1 });
      const holder = await db.transaction();
      const error = await failureOf(() => runWithSignal(AbortSignal.timeout(50), () => db('notes').insert({ id: 1 })));
      expect([error.name, db.client.pool.numPendingAcquires()]).to.deep.equal(['AbortError', 0]);
      await holder.commit();
      await expectNoTrace(db);
    });

    it('commits no part of a transaction whose query timed out, even if the error is caught', async () => {
      const { db } = await start({ 'datasource.query-timeout': '200ms' });
      const work = async (transaction) => {
        await transaction('notes').insert({ id: 1 });
        await failureOf(() => transaction.raw(SLOW_INSERT[name]));
        await transaction('notes')
          .insert({ id: 2 })
          .catch(() => {});
      };
      await failureOf(() => db.transaction(work));
      await failureOf(() => runInTransaction(db, work));
      await expectNoTrace(db);
    });

    it('rolls back a transaction whose signal aborted before the commit', async () => {
      const { db } = await start();
      const controller = new AbortController();
      const work = () =>
        db('notes')
          .insert({ id: 1 })
          .then(() => controller.abort());
      const error = await failureOf(() => runWithSignal(controller.signal, () => runInTransaction(db, work)));
      expect(error.name).to.equal('AbortError');
      await expectNoTrace(db);
    });
  });
}
