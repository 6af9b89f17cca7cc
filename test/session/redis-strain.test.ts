import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { SessionRegistry } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { GuardedSessionStore } from '../../starters/session/store/guarded-session-store.js';
import { redisCli, until, useCluster, useOwnRedis, useSentinelGroup } from '../support/redis-groups.js';
import { appWith, visit } from '../support/secured-app.js';
import { inRedis, withStore } from './stores.js';

const app = (properties) =>
  appWith([
    (http) =>
      http
        .csrf((csrf) => csrf.disable())
        .formLogin()
        .logout(),
  ]).withProperties(properties);
const at = ({ port }, login = '') => inRedis(`redis://${login}127.0.0.1:${port}`);
const content = (text) => ({ principalName: 'ada', values: new Map([['key', text]]) });
const outcomeOf = (promise) =>
  promise.then(
    () => 'works',
    (error) => inspect(error, { depth: 9 }),
  );
const startWith = (properties) => outcomeOf(withStore({ 'session.store': 'redis', ...properties }, () => {}));
const who = async (browser, cookie?) => {
  const { status, body } = await browser.get('/', cookie && { headers: { cookie } });
  return status === 200 ? body.replace('GET / ', '') : status;
};
async function logIn(browser, username = 'ada') {
  await browser.post('/login', { form: { username, password: `${username}-pw` } });
  return browser;
}
const cookieOf = (browser) => `SESSION=${browser.cookies.get('SESSION')}`;

/** One address before a server. `hold` keeps back what the open sockets send, and its result delivers that. */
async function withRelay(target, check) {
  const pairs = [];
  const server = createServer((near) => {
    const far = connect(relay.target.port, '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => {});
    near.pipe(far).pipe(near);
    pairs.push([near, far]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const relay = {
    target,
    port: server.address().port,
    hold() {
      const [near, far] = pairs.at(-1);
      const held = [];
      near
        .unpipe(far)
        .on('data', (data) => held.push(data))
        .resume();
      far.unpipe(near).resume();
      return {
        sent: () => until(() => held.join('').includes('=old')),
        cut: () => near.destroy(),
        deliver: () => once(far.end(Buffer.concat(held)), 'close'),
      };
    },
  };
  try {
    await check(relay);
  } finally {
    server.close();
    for (const socket of pairs.flat()) socket.destroy();
  }
}

describe('one Redis under strain', () => {
  const server = useOwnRedis();
  const other = useOwnRedis();
  afterEach(async () => {
    mock.reset();
    await redisCli(server, 'replicaof', 'no', 'one');
    await redisCli(server, 'config', 'set', 'maxmemory', 0, 'maxmemory-policy', 'noeviction');
    await redisCli(server, 'config', 'set', 'min-replicas-to-write', 0);
    await redisCli(server, 'flushall');
  });

  for (const socket of ['stalls', 'breaks']) {
    it(`refuses a failed write that arrives after a newer one, when its socket ${socket}`, () =>
      withRelay(server, (relay) =>
        withStore(at(relay), (raw) =>
          withStore(at(server), async (direct) => {
            await raw.create('id', content('first'));
            const held = relay.hold();
            const failure = outcomeOf(new GuardedSessionStore(raw, 400, 60_000).update('id', content('old')));
            await held.sent();
            if (socket === 'breaks') held.cut();
            expect(await failure).to.include('SESSION_STORE_UNAVAILABLE');
            await direct.update('id', content('new'));
            await held.deliver();
            expect((await direct.load('id')).values.get('key')).to.equal('new');
          }),
        ),
      ));
  }

  it('follows its address to a new primary after a demotion, even if it only reads', () =>
    withRelay(server, (relay) =>
      withStore({ ...at(relay), 'session.store-timeout': '300ms' }, async (store) => {
        await withStore(at(other), (promoted) => promoted.create('id', content('promoted')));
        // The old primary cannot replicate, so it would serve its stale data for ever.
        await redisCli(other, 'config', 'set', 'repl-diskless-sync-delay', 600);
        relay.target = other;
        await redisCli(server, 'replicaof', '127.0.0.1', other.port);
        await until(() => store.load('id').catch(() => undefined));
        expect(await store.update('id', content('next'))).to.equal(true);
      }),
    ));

  it('stops reading from a primary that has lost the replicas it requires', () =>
    withStore(at(server), async (store) => {
      await store.create('id', content('first'));
      await redisCli(server, 'config', 'set', 'min-replicas-to-write', 1);
      await until(() =>
        store.load('id').then(
          () => false,
          (error) => error.message.includes('NOREPLICAS'),
        ),
      );
      await redisCli(server, 'config', 'set', 'min-replicas-to-write', 0);
      await until(() => store.load('id').catch(() => undefined));
      expect((await store.load('id')).values.get('key')).to.equal('first');
    }));

  it('does not start on a replica', async () => {
    await redisCli(server, 'replicaof', '127.0.0.1', other.port);
    expect(await startWith(at(server))).to.include('This is a replica');
  });

  it('starts with the documented ACL, leaves no key, and stops at a narrower one', async () => {
    const startAs = async (rules) => {
      await redisCli(server, 'acl', 'setuser', 'shop', 'reset', 'on', '>pw', ...rules.split(' '));
      return startWith(at(server, 'shop:pw@'));
    };
    const commands = '+@read +@write +@connection +eval +time +info';
    for (const less of ['', ' -time', ' -info'])
      expect(await startAs(`~haricot:* ${commands}${less}`)).to.equal('works');
    expect(await redisCli(server, 'dbsize')).to.equal('0\n');
    for (const rules of [`~other:* ${commands}`, ...['@write', 'rename', 'hset'].map((no) => `~* ${commands} -${no}`)])
      expect(await startAs(rules), rules).to.include('Allow the Redis user ~haricot:*');
  });

  it('warns of a policy that evicts', async () => {
    const logged = () => visit(app(at(server)), ({ log }) => inspect(log, { depth: 9 }));
    expect(await logged()).not.to.include('maxmemory-policy');
    await redisCli(server, 'config', 'set', 'maxmemory-policy', 'volatile-lru');
    expect(await logged()).to.include('maxmemory-policy volatile-lru');
  });

  it('starts, revokes and logs out when it is full, but does not grow', () =>
    visit(app(at(server)), async ({ browser, context }) => {
      const [kept, revoked, bob] = [await logIn(browser()), await logIn(browser()), await logIn(browser(), 'bob')];
      const store = context.getBean(SessionStore);
      const [{ id: except }] = await store.findByPrincipal('ada');
      await redisCli(server, 'config', 'set', 'maxmemory', 1);
      expect(await startWith(at(server))).to.equal('works');
      expect(await context.getBean(SessionRegistry).expireAllSessions('ada', { except })).to.equal(1);
      expect([await who(kept), await who(revoked)].filter((name) => name === 'ada')).to.have.length(1);
      const cookie = cookieOf(bob);
      expect((await bob.post('/logout')).status).to.be.below(400);
      expect(await who(browser(), cookie)).to.equal('nobody');
      for (const write of [() => store.create('id', content('new')), () => store.increment('visitor', 1, 1000)])
        expect(await outcomeOf(write())).to.include('OOM');
    }));

  it('prolongs a session in use after the clock has stepped back', () =>
    visit(app(at(server)), async ({ browser }) => {
      const ada = await logIn(browser());
      const key = (await redisCli(server, 'keys', '*session:*')).trim();
      await redisCli(server, 'pexpire', key, 60_000);
      const earlier = Date.now() - 3_600_000;
      mock.method(Date, 'now', () => earlier);
      expect(await who(ada)).to.equal('ada');
      await until(async () => Number(await redisCli(server, 'pttl', key)) > 60_000, 2000);
      expect(await who(ada)).to.equal('ada');
    }));
});

describe('the properties of a Redis group', () => {
  for (const [properties, problem] of [
    [{ 'sentinel.master': 'main' }, 'sentinel.nodes is missing'],
    [{ 'sentinel.nodes': '127.0.0.1:1' }, 'sentinel.master is missing'],
    [{ 'sentinel.master': 'main', 'cluster.nodes': '127.0.0.1:1' }, 'both set'],
    [{ 'cluster.nodes': '127.0.0.1:1', database: 1 }, 'only database'],
    [{ 'cluster.nodes': '127.0.0.1:1', 'key-prefix': '{}' }, 'hash tag'],
    [{ 'cluster.nodes': 'redis://:hush@127.0.0.1' }, 'not host:port'],
  ]) {
    it(`stop the start with "${problem}"`, async () => {
      const named = Object.entries(properties).map(([name, value]) => [`session.redis.${name}`, value]);
      expect(await startWith(Object.fromEntries(named)))
        .to.include(problem)
        .and.not.include('hush');
    });
  }
});

describe('a Redis Cluster', () => {
  const { nodes, properties } = useCluster();

  it('is not taken for one server', async () => {
    for (const node of nodes) expect(await startWith(at(node))).to.include('session.redis.cluster.nodes');
  });

  it('keeps a login while its slot moves to another node', () =>
    visit(app(properties()), async ({ browser }) => {
      const ada = await logIn(browser());
      const slot = Number(await redisCli(nodes[0], 'cluster', 'keyslot', '{haricot:}'));
      const [from, to] = [0, 1].map((step) => nodes[(Math.floor(slot / 5462) + step) % 3]);
      const idOf = async (node) => (await redisCli(node, 'cluster', 'myid')).trim();
      await redisCli(to, 'cluster', 'setslot', slot, 'importing', await idOf(from));
      await redisCli(from, 'cluster', 'setslot', slot, 'migrating', await idOf(to));
      const keys = (await redisCli(from, 'keys', '*')).trim().split('\n');
      await redisCli(from, 'migrate', '127.0.0.1', to.port, '', 0, 5000, 'keys', ...keys);
      const during = who(ada);
      for (const node of new Set([to, from, ...nodes]))
        await redisCli(node, 'cluster', 'setslot', slot, 'node', await idOf(to));
      expect(await during).to.equal('ada');
      expect(await who(await logIn(browser(), 'bob'))).to.equal('bob');
    }));
});

describe('a Redis Sentinel group', () => {
  const { primary, replica, sentinels, properties } = useSentinelGroup();

  it('names a master that the sentinels do not know', async () => {
    const failure = await startWith({ ...properties(), 'spring.data.redis.sentinel.master': 'other' });
    expect(failure).to.include('no master named "other"');
  });

  it('lets nobody in wrongly through a failover under load, and is back within 15 seconds', async function () {
    this.timeout(60_000);
    for (const sentinel of sentinels)
      await until(async () => /slaves=1,sentinels=3/.test(await redisCli(sentinel, 'info', 'sentinel')));
    await visit(app(properties()), async ({ browser, context }) => {
      const ada = await logIn(browser());
      const dead = [cookieOf(await logIn(browser(), 'bob'))];
      await context.getBean(SessionRegistry).expireAllSessions('bob');
      const logInAndOut = async () => {
        const bob = await logIn(browser(), 'bob');
        const cookie = cookieOf(bob);
        const done = (await who(bob)) === 'bob' && (await bob.post('/logout')).status < 400;
        return done && dead.push(cookie);
      };
      expect(await logInAndOut()).to.equal(2);
      await redisCli(primary, 'set', 'replicated', 'yes');
      await until(async () => (await redisCli(replica, 'get', 'replicated')) === 'yes\n');

      const seen = { ada: new Set(), dead: new Set() };
      let running = true;
      const load = [
        async () => seen.ada.add(await who(ada)),
        async (n) => seen.dead.add(await who(browser(), dead[n % dead.length])),
        () => logIn(browser(), 'bob'),
      ].map(async (step) => {
        for (let n = 0; running; n++) await step(n).then(() => sleep(10));
      });
      try {
        await until(() => seen.ada.size > 0);
        await Promise.all([primary.stop(), sentinels[0].stop()]);
        const stopped = performance.now();
        await until(logInAndOut, 15_000);
        this.test.title += ` (${Math.round(performance.now() - stopped)} ms)`;
      } finally {
        running = false;
        await Promise.all(load);
      }
      expect([...seen.ada]).to.have.members(['ada', 503]);
      expect([...seen.dead])
        .to.include(503)
        .and.not.include('bob')
        .and.not.include('ada');
      expect(await who(ada)).to.equal('ada');
      for (const cookie of dead) expect(await who(browser(), cookie)).to.equal('nobody');
    });
  });
});
