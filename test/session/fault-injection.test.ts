import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { Router } from 'express';
import { UserDetailsService } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { appWith, user, usersOf, visit } from '../support/secured-app.js';
import { STORES } from './stores.js';

const SEED = Number(process.env.FAULT_SEED ?? 16);
const TIMEOUT = 250;
const [CLIENTS, STEPS] = [6, 20];
const OPERATIONS = 'load create update touch changeId delete findByPrincipal expire increment put peek take'.split(' ');

function seeded(seed) {
  let state = Math.imul(seed, 2654435761);
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const never = () => new Promise(() => {});
const broken = () => Promise.reject(new Error('injected'));
/** What a network does to a call. */
const FAULTS = [
  broken,
  never,
  (send) => send().then(broken),
  (send) => send().then(never),
  (send) => sleep(TIMEOUT / 3).then(send),
  (send) => sleep(TIMEOUT + 60).then(send),
];

function injectFaults(store, random) {
  const injector = { rate: 0.05, count: 0 };
  for (const name of OPERATIONS) {
    const operation = store[name].bind(store);
    store[name] = (...args) => {
      if (random() >= injector.rate) return operation(...args);
      injector.count++;
      const signal = args.at(-1)?.signal;
      // The memory store is never late by itself, and so has no check of its own.
      const send = async () => (store.shared || signal?.throwIfAborted(), operation(...args));
      return FAULTS[Math.floor(random() * FAULTS.length)](send);
    };
  }
  return injector;
}

const routes = Router()
  .post('/note/:value', (req, res) => res.json((req.session.note = Number(req.params.value))))
  .get('/state', (req, res) => res.json({ note: req.session.note ?? 0, name: req.authentication?.name }));

const chain = (http) =>
  http
    .csrf((csrf) => csrf.disable())
    .formLogin()
    .loginThrottling()
    .authorizeHttpRequests((rules) => rules.anyRequest().permitAll());

/** Acts at random, and checks each state that it sees against what has been acknowledged. */
async function actAs(name, browser, random) {
  const [replaced, dead]: string[][] = [[], []];
  /** A request that got 503 may have taken effect, so several states can be right. */
  let [notes, names] = [[0], [undefined]];
  const succeeds = async (path, options?) => {
    const { status } = await browser.post(path, options);
    expect(status, path).to.be.oneOf([200, 204, 302, 503]);
    return status !== 503;
  };
  const check = async () => {
    const { status, body } = await browser.get('/state');
    expect(status).to.be.oneOf([200, 503]);
    if (status === 503) return;
    const state = JSON.parse(body);
    expect(state.note, `${name}'s note`).to.be.oneOf(notes);
    expect(state.name, `${name}'s login`).to.be.oneOf(names);
  };
  for (let step = 1; step <= STEPS; step++) {
    const choice = random();
    const cookie = browser.cookies.get('SESSION');
    if (choice < 0.6) {
      notes = (await succeeds(`/note/${step}`)) ? [step] : [...notes, step];
    } else if (choice < 0.85) {
      const loggedIn = await succeeds('/login', { form: { username: name, password: `${name}-pw` } });
      names = loggedIn ? [name] : [...names, name];
      if (loggedIn && cookie) replaced.push(cookie);
    } else if (await succeeds('/logout')) {
      [notes, names] = [[0], [undefined]];
      if (cookie) dead.push(cookie);
    } else {
      [notes, names] = [
        [...notes, 0],
        [...names, undefined],
      ];
    }
    await check();
  }
  return { replaced, dead, check };
}

for (const [kind, useStore] of Object.entries(STORES)) {
  describe(`random faults of the store, on ${kind}`, () => {
    const newStore = useStore();

    it(`lose no acknowledged write, revive no session and hang no request (seed ${SEED})`, async function () {
      this.timeout(40_000);
      const names = Array.from({ length: CLIENTS }, (_, n) => `user${n}`);
      const app = appWith([chain], routes)
        .withBeanOverride(UserDetailsService, () => usersOf(...names.map((name) => user(name, 'USER'))))
        .withProperties({ ...(await newStore()), 'session.store-timeout': `${TIMEOUT}ms` });
      await visit(app, async ({ browser, context }) => {
        const injector = injectFaults(context.getBean(SessionStore), seeded(SEED));
        const clients = await Promise.all(names.map((name, n) => actAs(name, browser(), seeded(SEED + n + 1))));
        injector.rate = 0;
        await sleep(TIMEOUT);
        expect(injector.count).to.be.above(10);
        const stateOf = async (cookie) =>
          JSON.parse((await browser().get('/state', { headers: { cookie: `SESSION=${cookie}` } })).body);
        for (const { replaced, dead, check } of clients) {
          await check();
          for (const cookie of dead) expect(await stateOf(cookie)).to.eql({ note: 0 });
          // A login that could not delete the old session tries again in the background.
          for (const cookie of replaced)
            while (!isDeepStrictEqual(await stateOf(cookie), { note: 0 })) await sleep(200);
        }
      });
    });
  });
}
