import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Router } from 'express';
import { DataSource, runInTransaction } from 'haricot/data';
import { SessionRegistry, UsernamePasswordAuthenticationToken } from 'haricot/security';
import { guardSessionStore, SessionProperties, SessionStore } from 'haricot/session';
import { WebServer } from 'haricot/web';
import { appWith } from '../support/secured-app.js';
import { SQL_SERVERS } from '../support/services.js';
import { signal } from '../web/app.js';
import { inDatabase, withStore } from './stores.js';

const content = (principalName?) => ({ principalName, values: new Map([['key', 'first']]) });
const setTo = (value) => ({ values: new Map([['key', value]]) });
const TRANSACTIONS = { runInTransaction, 'transaction()': (db, action) => db.transaction(action) };
const fail = () => Promise.reject(new Error('undo'));
const undone = (error) => expect(error.message).to.equal('undo');

for (const [kind, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`the session store on ${kind}`, () => {
    const server = useServer();
    const withGuarded = async (check, properties = {}) =>
      withStore({ ...inDatabase(await server.newDatabase()), ...properties }, (store, context) =>
        check(guardSessionStore(store, context.getBean(SessionProperties)), context.getBean(DataSource), store),
      );

    for (const [name, transact] of Object.entries(TRANSACTIONS)) {
      it(`keeps logins and revocations when more ${name} calls than connections roll back`, async () => {
        let db, registry;
        const routes = Router()
          .get('/in/:name', async (req, res) => {
            await transact(db, async (transaction) => {
              await transaction('notes').insert({ text: 'undone' });
              await registry.expireAllSessions('bob');
              await req.login(UsernamePasswordAuthenticationToken.authenticated(req.params.name, undefined, []));
              await fail();
            }).catch(undone);
            res.end();
          })
          .get('/me', (req, res) => res.send(req.authentication?.name));
        const chain = (http) => http.formLogin().sessionManagement((sessions) => sessions.maximumSessions(20));
        await appWith([chain], routes)
          .withProperties(inDatabase(await server.newDatabase()))
          .run(async (context, log) => {
            [db, registry] = [context.getBean(DataSource), context.getBean(SessionRegistry)];
            const { url } = context.getBean(WebServer);
            const store = context.getBean(SessionStore);
            await db.schema.createTable('notes', (table) => table.string('text'));
            await store.create('bob', content('bob'));
            const logIn = async (_, n) => {
              const response = await fetch(`${url}/in/user${n % 2}`);
              expect(response.status).to.equal(200, log.join('\n'));
              const cookie = response.headers.getSetCookie().map((c) => c.split(';')[0]);
              const me = await fetch(`${url}/me`, { headers: { cookie: cookie.join('; ') } });
              expect(await me.text()).to.equal(`user${n % 2}`);
            };
            await Promise.all(Array.from({ length: kind === 'SQLite' ? 4 : 12 }, logIn));
            expect((await store.load('bob')).expired).to.equal(true);
            expect(await db('notes')).to.eql([]);
          });
      });
    }

    it('keeps its writes, once each, through the rollback of a savepoint and of its transaction', () =>
      withGuarded(async (store, db) => {
        await store.create('ended', content());
        await runInTransaction(db, async () => {
          await store.increment('count', 1, 60_000);
          await db.transaction(() => store.delete('ended').then(fail)).catch(undone);
          expect(await store.load('ended')).to.equal(undefined);
          await fail();
        }).catch(undone);
        expect(await store.load('ended')).to.equal(undefined);
        expect((await store.increment('count', 0, 60_000)).count).to.equal(1);
      }));

    it('lets a transaction wait for locks whose holders need a connection', () =>
      withGuarded(async (store, db) => {
        await store.create('id', content());
        const [locked, begun] = [signal(), signal()];
        const other = store.withPrincipalLock('ada', async () => {
          locked.fire();
          await begun.fired;
          await store.update('id', setTo('other'));
        });
        await locked.fired;
        await db.transaction(async () => {
          begun.fire();
          await sleep(20);
          await store.withPrincipalLock('ada', () => store.update('id', setTo('last')));
        });
        await other;
        expect((await store.load('id')).values.get('key')).to.equal('last');
      }));

    it('never applies a write that timed out', () =>
      withGuarded(
        async (store, db) => {
          await store.create('id', content());
          const blocker = await db.transaction();
          await blocker('haricot_sessions').update({ expired: 0 });
          const writes = [store.update('id', setTo('late')), store.changeId('id', 'moved')];
          const statuses = await Promise.all(writes.map((write) => write.catch((error) => error.status)));
          await sleep(300);
          await blocker.commit();
          await sleep(50);
          expect(statuses).to.eql([503, 503]);
          expect((await store.load('id')).values.get('key')).to.equal('first');
        },
        { 'session.store-timeout': '400ms' },
      ));

    it('does not shorten a session while the clock is behind', () =>
      withGuarded(async (store) => {
        await store.create('id', content());
        const { now } = Date;
        Date.now = () => now() - 3_600_000;
        try {
          await store.touch('id');
          expect(await store.update('id', setTo('behind'))).to.equal(true);
        } finally {
          Date.now = now;
        }
        expect((await store.load('id')).values.get('key')).to.equal('behind');
      }));

    it('removes dead rows in batches', () =>
      withGuarded(async (_, db, store) => {
        const rows = Array.from({ length: 1200 }, (_, n) => ({ id: `${n}`, expires_at: 1, total: 1 }));
        await db.batchInsert('haricot_counters', rows, 400);
        let deletes = 0;
        db.on('query', ({ method }) => method === 'del' && deletes++);
        await store.sweep();
        expect([deletes, await db('haricot_counters')]).to.eql([3, []]);
      }));
  });
}
