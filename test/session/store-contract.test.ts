import { mock } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { digest, principalKey } from '../../starters/session/store/digest.js';
import { oneTimeValuesOf } from '../../starters/session/store/one-time-values.js';
import { LeaseLock } from '../../starters/session/store/locks.js';
import { signal } from '../web/app.js';
import { REDIS_GROUPS, STORES, withTwoStores } from './stores.js';

const TIMEOUT = 1_800_000;
const content = (principalName?, values = { key: '[1,0]' }) => ({
  principalName,
  values: new Map(Object.entries(values)),
});
const valuesOf = async (store, id) => Object.fromEntries((await store.load(id)).values);
const idsOf = async (store, name) => (await store.findByPrincipal(name)).map(({ id }) => id).sort();
const race = (stores, act) => Promise.all(Array.from({ length: 20 }, (_, n) => act(stores[n % 2], n)));
const failureOf = async (act) =>
  act().then(
    () => undefined,
    (error) => error,
  );
/** The same store as one that implements only the abstract methods. */
const withoutOneTimeValues = (store) => {
  const released = Object.assign(Object.create(store), { put: undefined, peek: undefined, take: undefined });
  return Object.assign(oneTimeValuesOf(released), { load: (id) => store.load(id) });
};

for (const [kind, useStore] of Object.entries({ ...STORES, ...REDIS_GROUPS })) {
  describe(`the SessionStore contract, in ${kind}`, () => {
    const newStore = useStore();
    let now;
    afterEach(() => mock.reset());
    const test = (name, check) =>
      it(name, async () =>
        withTwoStores(await newStore(), (one, other) => {
          now = Date.now();
          mock.method(Date, 'now', () => now);
          return check(one, other);
        }),
      );

    test('gives back any text as it was', async (one, other) => {
      const stored = content("Ådä ?'%\0😀", { '': '', version: '=', ':\0?': '[1,"😀\\"é"]', big: 'é'.repeat(70_000) });
      await one.create('id', stored);
      expect(await other.load('id')).to.eql({ id: 'id', ...stored, lastAccessedTime: now, expired: false });
      expect(await other.load('other')).to.equal(undefined);
    });

    test('changes only what is named, and nothing that was loaded', async (one, other) => {
      await one.create('id', content('ada', { a: '1', b: '2', c: '3' }));
      const before = await one.load('id');
      expect(await other.update('id', content(undefined, { a: '4', b: undefined }))).to.equal(true);
      expect([await valuesOf(one, 'id'), before.values.size]).to.eql([{ a: '4', c: '3' }, 3]);
      await other.update('id', { ...content(undefined, { d: '5' }), clear: true });
      expect(await one.load('id')).to.deep.include(content('ada', { d: '5' }));
      expect(await other.update('id', content(undefined, {}))).to.equal(true);
    });

    test('creates over an old session', async (one) => {
      await one.create('id', content('ada'));
      await one.expire('id');
      await one.create('id', content(undefined, {}));
      expect(await one.load('id')).to.deep.include({ ...content(undefined, {}), expired: false });
      expect(await idsOf(one, 'ada')).to.eql([]);
    });

    test('lets a session die when unused, and revives it by no operation', async (one, other) => {
      for (const id of ['used', 'loaded', 'idle']) await one.create(id, content('ada'));
      now += TIMEOUT - 1;
      await other.touch('used');
      expect(await other.load('loaded')).to.include({ id: 'loaded' });
      now += 1;
      for (const id of ['idle', 'loaded', 'never']) {
        await one.touch(id);
        await one.expire(id);
        expect([await one.update(id, content()), await one.changeId(id, 'new')]).to.eql([false, false]);
        expect([await one.load(id), await one.load('new'), await one.delete(id)]).to.eql([undefined, undefined, false]);
      }
      expect(await one.findByPrincipal('ADA')).to.eql([{ id: 'used', lastAccessedTime: now - 1, expired: false }]);
    });

    test('lists a user in any case, through changes of id and user', async (one, other) => {
      for (const [id, name] of Object.entries({ a: 'Ada', b: 'ADA', c: 'ada ', d: 'adá' }))
        await one.create(id, content(name));
      await one.changeId('a', 'e');
      expect([await idsOf(other, 'ada'), await idsOf(other, 'a%')]).to.eql([['b', 'e'], []]);
      await one.update('b', content('bob'));
      await one.update('e', content(null));
      expect([await idsOf(other, 'ada'), await idsOf(other, 'bob')]).to.eql([[], ['b']]);
      await one.delete('b');
      expect([await idsOf(other, 'bob'), (await other.load('e')).principalName]).to.eql([[], undefined]);
    });

    test('keeps the mark of expire through later writes', async (one, other) => {
      await one.create('id', content('ada'));
      await other.expire('id');
      await one.update('id', { ...content(), clear: true });
      await one.changeId('id', 'new');
      expect(await other.findByPrincipal('ada')).to.eql([{ id: 'new', lastAccessedTime: now, expired: true }]);
      expect(await other.load('new')).to.include({ expired: true });
    });

    test('keeps all of 20 simultaneous updates', async (...stores) => {
      await stores[0].create('id', content('ada', {}));
      await race(stores, (store, n) => store.update('id', content(undefined, { [n]: 'x' })));
      expect((await stores[0].load('id')).values.size).to.equal(20);
    });

    test('lets one of 20 simultaneous moves and deletions win', async (...stores) => {
      await stores[0].create('id', content('ada'));
      const won = await race(stores, (store, n) => (n % 3 < 2 ? store.changeId('id', `new${n}`) : store.delete('id')));
      expect(won.filter(Boolean)).to.have.length(1);
    });

    test('has one holder of a lock at a time, who can use the store', async (...stores) => {
      await stores[0].create('id', content('ada', { n: '0' }));
      await race(stores, (store, n) =>
        store.withPrincipalLock(n % 3 ? 'ada' : 'ADA', async () => {
          const seen = Number((await valuesOf(store, 'id')).n);
          await nextTurn();
          await store.update('id', content(undefined, { n: `${seen + 1}` }));
        }),
      );
      expect(await valuesOf(stores[0], 'id')).to.eql({ n: '20' });
    });

    test('holds more locks than a pool has connections', async (store) => {
      const all = signal();
      let holders = 0;
      const found = await race([store, store], (_, n) =>
        store.withPrincipalLock(`user${n}`, async () => {
          if (++holders === 20) all.fire();
          await all.fired;
          return idsOf(store, `user${n}`);
        }),
      );
      expect(found).to.eql(Array(20).fill([]));
    });

    test('frees a lock whose holder fails', async (one, other) => {
      const failure = new Error('no');
      expect(await failureOf(() => one.withPrincipalLock('ada', () => Promise.reject(failure)))).to.equal(failure);
      expect(await other.withPrincipalLock('ada', () => 'yes')).to.equal('yes');
    });

    test('counts within a window that does not move', async (one, other) => {
      const windowEnd = now + 60_000;
      expect(await one.increment('key', 2, 60_000)).to.eql({ count: 2, windowEnd });
      now += 30_000;
      expect(await other.increment('key', 3, 60_000)).to.eql({ count: 5, windowEnd });
      expect(await one.increment('key', -1, 60_000)).to.eql({ count: 4, windowEnd });
      // Only one call follows this step, as Redis would drop the key after a real millisecond.
      now += 29_999;
      expect(await one.increment('key', 0, 60_000)).to.eql({ count: 4, windowEnd });
      expect(await one.increment('KEY', 0, 60_000)).to.eql({ count: 0, windowEnd: now });
      now += 1;
      expect(await one.increment('key', 1, 60_000)).to.eql({ count: 1, windowEnd: now + 60_000 });
    });

    test('resets a count, keeps none below zero, and refuses a bad amount', async (one, other) => {
      for (const amount of [-Infinity, -9]) {
        expect(await one.increment('key', 3, 60_000)).to.eql({ count: 3, windowEnd: now + 60_000 });
        now += 5;
        for (const store of [one, other])
          expect(await store.increment('key', amount, 60_000)).to.eql({ count: 0, windowEnd: now });
      }
      expect(await failureOf(async () => one.increment('key', NaN, 1))).to.include({ code: 'INVALID_INCREMENT' });
    });

    test('gives each of 20 simultaneous additions a count of its own', async (...stores) => {
      const counters = await race(stores, (store) => store.increment('key', 1, 60_000));
      expect(counters.map(({ count }) => count).sort((a, b) => a - b)).to.eql(counters.map((_, n) => n + 1));
    });

    for (const [variant, adapt] of Object.entries({ own: (store) => store, default: withoutOneTimeValues })) {
      const testOnce = (name, check) => test(`${name} (${variant})`, (...stores) => check(...stores.map(adapt)));

      testOnce('gives a one-time value to any number of peeks and one take', async (one, other) => {
        for (const value of ['', "Ådä ?'%\0😀\ud800"]) {
          await one.put('key', 'replaced', 60_000);
          await one.put('key', value, 60_000);
          const seen = [];
          for (const call of ['peek', 'peek', 'take', 'take', 'peek']) seen.push(await other[call]('key'));
          expect(seen).to.eql([value, value, value, undefined, undefined]);
        }
      });

      testOnce('expires a one-time value, and keeps it apart from sessions and other keys', async (one, other) => {
        await one.put('key', 'value', 60_000);
        for (const found of [other.take('KEY'), other.load('key'), other.load(digest('key'))])
          expect(await found).to.equal(undefined);
        now += 59_999;
        expect(await other.peek('key')).to.equal('value');
        now += 1;
        expect([await other.peek('key'), await other.take('key')]).to.eql([undefined, undefined]);
      });

      testOnce('gives no value twice while takes race with puts', async (...stores) => {
        await stores[0].put('key', 'first', 60_000);
        expect((await race(stores, (store) => store.take('key'))).filter(Boolean)).to.eql(['first']);
        const results = await race(stores, (store, n) =>
          n % 3 ? store.take('key') : store.put('key', `${n}`, 60_000),
        );
        const taken = [...results, await stores[0].take('key')].filter(Boolean);
        expect(taken)
          .to.eql([...new Set(taken)])
          .and.not.to.eql([]);
      });
    }

    test('keeps a one-time value past the session timeout, and refuses bad arguments', async (one, other) => {
      await one.put('key', 'value', 2 * TIMEOUT);
      now += TIMEOUT;
      expect(await other.take('key')).to.equal('value');
      for (const args of [
        [undefined, 'value', 1],
        ['key', {}, 1],
        ['key', 'value', 0],
        ['key', 'value'],
      ])
        expect(await failureOf(async () => one.put(...args))).to.include({ code: 'INVALID_ONE_TIME_VALUE' });
    });

    if (kind === 'memory') return;

    test("takes over a dead holder's lock, which that holder can no longer free", async (one, other) => {
      const key = principalKey('ada');
      await one.leases.claim(key, 'dead', 20);
      now += 20;
      await other.withPrincipalLock('ada', async () => {
        await one.leases.release(key, 'dead');
        expect(await one.leases.claim(key, 'dead', 20)).to.equal(false);
      });
    });

    test('renews a lock while it is held, and lets a waiter give up', async (one, other) => {
      const renewed = signal();
      let claims = 0;
      const claim = (key, owner) =>
        one.leases.claim(key, owner, 60_000).finally(() => ++claims === 2 && renewed.fire());
      await new LeaseLock({ claim, release: async () => {} }, 5000, 400).run(
        'key',
        () => ((now += 50_000), renewed.fired),
      );
      now += 50_000;
      const failure = await failureOf(() => new LeaseLock(other.leases, 50).run('key', () => {}));
      expect(failure.message).to.contain('was not free');
    });
  });
}
