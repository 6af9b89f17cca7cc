import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { SessionRegistry } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { FailureLimit } from '../../starters/security/web/throttling/failure-limit.js';
import { GuardedSessionStore } from '../../starters/session/store/guarded-session-store.js';
import { appWith, visit } from '../support/secured-app.js';
import { signal } from '../web/app.js';
import { memoryStore, remoteStore } from './app.js';

const guarded = (store) => new GuardedSessionStore(store, 50, 60_000);
const never = () => new Promise(() => {});
const statusOf = (call) => call.catch((error) => error.status);
const valuesOf = (values) => new Map(Object.entries(values));

describe('the deadline of a store call', () => {
  it('aborts when the caller stops waiting', async () => {
    let deadline;
    const store = guarded({ load: (_, given) => ((deadline = given), never()) });
    const loaded = statusOf(store.load('id'));
    const { signal } = deadline;
    expect(signal.aborted).to.equal(false);
    await sleep(60);
    expect([await loaded, signal.aborted, deadline.remainingMillis()]).to.eql([503, true, 0]);
  });

  it('costs a synchronous store no timer and no AbortController', () => {
    const store = guarded(memoryStore());
    const { setTimeout, AbortController } = globalThis;
    Object.assign(globalThis, { setTimeout: undefined, AbortController: undefined });
    try {
      store.create('id', { values: valuesOf({}), principalName: undefined });
      expect(store.update('id', { values: valuesOf({ a: '1' }) })).to.equal(true);
    } finally {
      Object.assign(globalThis, { setTimeout, AbortController });
    }
  });

  it('has newer changes written again after the late update of a store that ignores it', async () => {
    const remote = remoteStore();
    const store = guarded(remote);
    await store.create('id', { values: valuesOf({}), principalName: undefined });
    const arrival = signal();
    remote.before = () => arrival.fired;
    const late = statusOf(store.update('id', { values: valuesOf({ note: 'old' }) }));
    await sleep(60);
    expect(await late).to.equal(503);
    remote.before = () => {};
    await store.update('id', { values: valuesOf({ note: 'new' }) });
    arrival.fire();
    await sleep(20);
    expect((await store.load('id')).values.get('note')).to.equal('new');
  });

  it('gives throttling and the SessionRegistry 503 when the store hangs', () => {
    const store = Object.assign(remoteStore(), { before: never });
    const app = appWith([(http) => http.httpBasic().loginThrottling()])
      .withBean(SessionStore, () => store)
      .withProperties({ 'session.store-timeout': '50ms' });
    return visit(app, async ({ browser, context }) => {
      expect((await browser().get('/', { basic: 'bob:bob-pw' })).status).to.equal(503);
      expect(await statusOf(context.getBean(SessionRegistry).expireAllSessions('bob'))).to.equal(503);
    });
  });

  it('fails the logins that wait for a place together, and frees places once the store is back', async () => {
    const remote = remoteStore();
    const limit = new FailureLimit(guarded(remote), 'account', { maxFailures: 1, windowSeconds: 60 });
    const attempt = (check) => limit.guard('ada', check, () => false);
    const attempts = Array.from({ length: 30 }, () => statusOf(attempt(() => sleep(100))));
    await sleep(30);
    remote.before = never;
    remote.calls.length = 0;
    await sleep(200);
    expect(await Promise.all(attempts)).to.eql(Array(30).fill(503));
    expect(remote.calls.length).to.be.below(10);
    remote.before = () => {};
    expect(await attempt(async () => 'checked')).to.equal('checked');
  });
});

describe('a store without increment', () => {
  it('serves logins and revocations', () => {
    const store = Object.assign(remoteStore(), { increment: undefined });
    const app = appWith([(http) => http.formLogin()]).withBean(SessionStore, () => store);
    return visit(app, async ({ browser, context }) => {
      const bob = browser();
      await bob.login('bob', 'bob-pw');
      expect((await bob.get('/')).body).to.equal('GET / bob');
      expect(await context.getBean(SessionRegistry).expireAllSessions('bob')).to.equal(1);
      expect((await bob.get('/')).body).not.to.contain('bob');
    });
  });
});
