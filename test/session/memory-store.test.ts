import { randomBytes } from 'node:crypto';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { memoryStore } from './app.js';

const content = (principalName?, text = '[1,0]') => ({ principalName, values: new Map([['key', text]]) });
const live = (store, ...ids) => ids.filter((id) => store.load(id));

describe('the memory store', () => {
  it('evicts no user in a flood of visitors', () => {
    const store = memoryStore({ maxAnonymous: 2 });
    store.create('ada', content());
    store.update('ada', content('ada'));
    const visitors = Array.from({ length: 50 }, (_, n) => `v${n}`);
    for (const id of visitors) store.create(id, content());
    expect(live(store, 'ada', ...visitors)).to.eql(['ada', 'v48', 'v49']);
  });

  it('keeps the order and the lifetimes of what it holds when the clock steps back, and is corrected', () => {
    mock.timers.enable({ apis: ['Date'], now: Date.now() });
    try {
      const store = memoryStore({ timeoutMillis: 60_000 });
      store.create('a', content('ada'));
      store.increment('key', 1, 60_000);
      const before = store.increment('clock', 0, 1).windowEnd;
      mock.timers.setTime(Date.now() - 3_600_000);
      store.create('b', content('ada'));
      expect(store.load('a').lastAccessedTime).to.be.at.most(store.load('b').lastAccessedTime);
      expect(store.increment('clock', 0, 1).windowEnd).to.be.at.least(before);
      expect(store.increment('key', 0, 60_000).windowEnd).to.be.within(Date.now(), Date.now() + 60_000);
      mock.timers.tick(3_600_000);
      expect(live(store, 'a', 'b')).to.eql(['a', 'b']);
    } finally {
      mock.timers.reset();
    }
  });

  it('evicts the least recently used, and counts a large session as several', () => {
    const store = memoryStore({ maxAuthenticated: 4 });
    for (const id of 'abc') store.create(id, content('ada'));
    store.touch('a');
    store.create('d', content('bob', 'x'.repeat(3000)));
    expect(live(store, ...'abcd')).to.eql(['a', 'd']);
    expect(store.findByPrincipal('ada')).to.have.length(1);
  });

  it('bounds its counters, and keeps a high count through a flood of keys', () => {
    const store = memoryStore({ maxCounters: 20 });
    store.increment('ada', 3, 1000);
    const keys = Array.from({ length: 200 }, (_, n) => `key${n}`);
    for (const key of keys) store.increment(key, 1, 1000);
    expect(store.increment('ada', 0, 1000).count).to.equal(3);
    expect(keys.filter((key) => store.increment(key, 0, 1000).count).length).to.be.within(17, 19);
  });

  it('bounds its one-time values, and evicts the expired ones before the oldest', async () => {
    const store = memoryStore({ maxOneTimeValues: 10 });
    store.put('oldest', 'value', 60_000);
    for (let n = 0; n < 9; n++) store.put(`brief${n}`, 'value', 1);
    await sleep(5);
    store.put('next', 'value', 60_000);
    expect(store.peek('oldest')).to.equal('value');
    const keys = Array.from({ length: 100 }, (_, n) => `key${n}`);
    for (const key of keys) store.put(key, 'x'.repeat(2000), 60_000);
    expect(keys.filter((key) => store.peek(key)).length).to.be.within(4, 5);
    expect(store.peek('key99')).to.have.length(2000);
  });

  it('needs under 1 KB for a session that holds 400 characters', () => {
    setFlagsFromString('--expose-gc');
    const heap = () => (runInNewContext('gc')(), process.memoryUsage().heapUsed);
    const [store, sessions] = [memoryStore({ maxAuthenticated: 20_000 }), 20_000];
    const before = heap();
    for (let n = 0; n < sessions; n++) {
      store.create(randomBytes(24).toString('base64url'), content(`user${n}`, randomBytes(200).toString('hex')));
    }
    expect((heap() - before) / sessions).to.be.within(400, 1024);
    expect(store.findByPrincipal('user0')).to.have.length(1);
  });
});
