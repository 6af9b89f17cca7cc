import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import express, { Router } from 'express';
import expressSession from 'express-session';
import {
  SecurityContext,
  SecurityContextHolder,
  UserDetailsService,
  UsernamePasswordAuthenticationToken,
  FilterChainProxy,
} from 'haricot/security';
import { SessionMiddleware, SessionStore } from 'haricot/session';
import { Routes } from 'haricot/web';
import { remoteStore } from '../../../session/app.js';
import { Browser } from '../../../support/browser.js';
import { appWith, echo, securedApp, visit } from '../../../support/secured-app.js';
import { signal } from '../../../web/app.js';

const who = () => SecurityContextHolder.context.authentication?.name ?? 'nobody';
const tokenOf = (principal) => UsernamePasswordAuthenticationToken.authenticated(principal, undefined, ['ROLE_USER']);
const open = (http) =>
  http
    .csrf((csrf) => csrf.disable())
    .formLogin()
    .httpBasic();
const logIn = (browser, form = {}) =>
  browser.post('/login', { form: { username: 'bob', password: 'bob-pw', ...form } });
const STORES = { memory: (app) => app, remote: (app) => app.withBean(SessionStore, remoteStore) };

describe("next(), called from another user's request", () => {
  const report = (req, res) => res.send(who());
  const cases = {
    "a route's next handler": (wait) => Router().get('/wait', wait, report),
    'the next middleware': (wait) => Router().use('/wait', wait).use('/wait', report),
    'a param callback': (wait) => Router().use('/wait', wait).param('name', report).get('/:name', echo),
    'an error handler': (wait) =>
      Router()
        .use('/wait', (req, res, next) => wait(req, res, () => next(new Error('failed'))))
        .use((error, req, res, _next) => report(req, res)),
  };
  for (const [name, routesOf] of Object.entries(cases)) {
    it(`runs ${name} as the request's own user`, () => {
      const arrived = signal();
      let resume;
      const wait = (req, res, next) => ((resume = next), arrived.fire());
      // Not even a context that the other request has entered on purpose is passed on.
      const release = (req, res) => (
        SecurityContextHolder.run(new SecurityContext(tokenOf('root')), resume),
        res.end()
      );
      return visit(appWith([open], Router().get('/release', release).use(routesOf(wait))), async ({ browser }) => {
        const waiting = browser().get('/wait', { basic: 'bob:bob-pw' });
        await arrived.fired;
        await browser().get('/release', { basic: 'ada:ada-pw' });
        expect((await waiting).body).to.equal('bob');
      });
    });
  }

  it('keeps a context that the request entered itself', () => {
    const asRoot = (req, res, next) => SecurityContextHolder.run(new SecurityContext(tokenOf('root')), next);
    return visit(appWith([open], Router().use(asRoot).get('/', report)), async ({ browser }) => {
      expect((await browser().get('/', { basic: 'bob:bob-pw' })).body).to.equal('root');
    });
  });
});

describe('a change to req.user', () => {
  class Team {
    members = new Set(['bob']);
  }
  const account = () => ({
    username: 'bob',
    password: '{noop}bob-pw',
    authorities: ['ROLE_USER'],
    profile: { tags: ['a'], team: new Team(), since: new Date(0), limits: new Map([['day', { calls: 1 }]]) },
  });
  const describeUser = ({ user: { authorities, profile, extra }, authentication }) =>
    [
      [...authentication.authorities, ...authorities, ...profile.tags, ...profile.team.members],
      [profile.since.getTime(), profile.limits.get('day').calls, extra ?? 0],
    ].join();
  const routes = Router()
    .get('/change', (req, res, next) => {
      const { user, authentication } = req;
      authentication.authorities.push('ROLE_ADMIN');
      user.authorities.push('ROLE_ADMIN');
      user.extra = 1;
      user.profile.tags.push('b');
      user.profile.team.members.add('eve');
      user.profile.since.setTime(5);
      user.profile.limits.get('day').calls++;
      next();
    })
    .use((req, res) => res.send(describeUser(req)));

  for (const [store, withStore] of Object.entries(STORES)) {
    it(`lasts for its request alone, and spares the user service's object (${store} store)`, () => {
      const bob = account();
      const app = securedApp
        .withBean(UserDetailsService, () => ({ loadUserByUsername: () => bob }))
        .withBean(Routes, () => routes);
      return visit(withStore(app), async ({ browser }) => {
        const visitor = browser();
        await visitor.login('bob', 'bob-pw');
        for (const get of [(path) => visitor.get(path), (path) => browser().get(path, { basic: 'bob:bob-pw' })]) {
          // Often enough for the cache of decoded attributes to take the login.
          for (let round = 0; round < 40; round++) {
            expect((await get('/change')).body).to.equal('ROLE_USER,ROLE_ADMIN,ROLE_USER,ROLE_ADMIN,a,b,bob,eve,5,2,1');
          }
          expect((await get('/read')).body).to.equal('ROLE_USER,ROLE_USER,a,bob,0,1,0');
        }
        expect(bob).to.eql(account());
      });
    });
  }

  it('spares the anonymous principal', () => {
    const guest = { username: 'guest', visits: 0 };
    const count = (req, res) => res.json(++SecurityContextHolder.context.authentication.principal.visits);
    const chain = (http) => http.anonymous((anonymous) => anonymous.principal(guest));
    return visit(appWith([chain], Router().use(count)), async ({ browser }) => {
      expect([(await browser().get('/')).body, (await browser().get('/')).body]).to.eql(['1', '1']);
    });
  });

  it('spares a token that the app sets, with private fields, cycles and getters', () => {
    class Member {
      #roles = ['reader'];
      self = this;
      username = 'bob';
      get roles() {
        return this.#roles;
      }
      count() {
        return this.#roles.length;
      }
    }
    const token = tokenOf(new Member());
    const change = (req, res) => {
      SecurityContextHolder.context.authentication = token;
      req.user.roles.push('writer');
      req.user.self.username = 'eve';
      res.json([req.user instanceof Member, req.user.roles, req.user.username, req.user.count()]);
    };
    return visit(appWith([open], Router().use(change)), async ({ browser }) => {
      expect(JSON.parse((await browser().get('/')).body)).to.eql([true, ['reader', 'writer'], 'eve', 1]);
      expect([token.principal.roles, token.name]).to.eql([['reader'], 'bob']);
    });
  });

  it('is seen by the next handler where the principal is only a name', () => {
    const mark = async (req, res, next) => (await req.login(tokenOf('bob')), (req.user.seen = true), next());
    return visit(
      appWith(
        [open],
        Router().use(mark, (req, res) => res.json(req.user.seen)),
      ),
      async ({ browser }) => {
        expect((await browser().get('/')).body).to.equal('true');
      },
    );
  });
});

describe("a request's copy of the login", () => {
  /** Resolves to what `read` returns in a request whose user is `principal`. */
  async function seenAs(principal, read) {
    let seen;
    const route = (req, res) => {
      SecurityContextHolder.context.authentication = tokenOf(principal);
      seen = read(req.user);
      res.end();
    };
    await visit(appWith([open], Router().use(route)), ({ browser }) => browser().get('/'));
    return seen;
  }

  it('keeps the identity of constants, but is itself never frozen', async () => {
    class Plan {
      static FREE = new Plan();
    }
    const EU = Object.freeze({ zones: Object.freeze(['west']) });
    const bob = Object.freeze({ username: 'bob', plan: Plan.FREE, region: EU, own: Object.freeze({ tags: [] }) });
    const read = (user) => (
      user.own.tags.push(1),
      [user.plan === Plan.FREE, user.region === EU, Object.isFrozen(user)]
    );
    expect(await seenAs(bob, read)).to.eql([true, true, false]);
    expect(bob.own.tags).to.eql([]);
  });

  it('keeps the class of an array', async () => {
    class Roles extends Array {
      has(role) {
        return this.includes(role);
      }
    }
    const bob = { username: 'bob', roles: Roles.of('a') };
    expect(await seenAs(bob, ({ roles }) => [roles.push('b'), roles.has('a')])).to.eql([2, true]);
    expect([...bob.roles]).to.eql(['a']);
  });

  it('spares a user that is an event emitter', async () => {
    const bob = Object.assign(new EventEmitter(), { username: 'bob', roles: [] });
    expect(await seenAs(bob, (user) => user.roles.push('admin'))).to.equal(1);
    expect(bob.roles).to.eql([]);
  });

  it('has no hash that a row keeps behind a getter', async () => {
    class Row {
      dataValues = { username: 'bob', passwordHash: 'the-hash' };
      get passwordHash() {
        return this.dataValues.passwordHash;
      }
    }
    const bob = new Row();
    expect(await seenAs(bob, (user) => JSON.stringify([user, user.passwordHash]))).to.not.include('the-hash');
    expect(bob.passwordHash).to.equal('the-hash');
  });

  it('is the one property of a spread context', async () => {
    const spread = await seenAs('bob', () => ({ ...SecurityContextHolder.context }));
    expect(spread).to.have.all.keys('authentication');
    expect(spread.authentication.name).to.equal('bob');
  });
});

describe('discarding req.session', () => {
  const WAYS = {
    null: (req) => (req.session = null),
    undefined: (req) => (req.session = undefined),
    delete: (req) => delete req.session,
  };
  const routes = Router()
    .get('/bye/:way', (req, res) => (WAYS[req.params.way](req), res.send(`${req.authentication?.name} ${req.user}`)))
    .get('/destroy', (req, res) => req.session.destroy(() => res.end()))
    .get('/flash', (req, res) => ((req.session = null), (req.session.flash = 'bye'), res.end()))
    .get('/switch', async (req, res) => ((req.session = null), await req.login('ada', 'ada-pw'), res.end()))
    .get('/session', (req, res) => res.json(req.session));
  function app(handler = () => {}) {
    const logout = (options) => options.addLogoutHandler(handler).deleteCookies('theme');
    return appWith(
      [
        (http) =>
          open(http)
            .rememberMe((remember) => remember.key('k'.repeat(32)))
            .logout(logout),
      ],
      routes,
    );
  }
  async function expectLogout(browser, path, cookie = 'SESSION') {
    const [bob, thief] = [browser(), browser()];
    await logIn(bob, { 'remember-me': 'on' });
    bob.cookies.set('theme', 'dark');
    thief.cookies.set(cookie, bob.cookies.get(cookie));
    expect((await thief.get('/me')).body).to.equal('GET /me bob');
    const page = await bob.get(path);
    expect(page.status).to.equal(200);
    expect([...bob.cookies.keys()].filter((name) => name !== 'connect.sid')).to.eql([]);
    for (const visitor of [bob, thief]) expect((await visitor.get('/me')).body).to.equal('GET /me nobody');
    return page;
  }

  for (const [store, withStore] of Object.entries(STORES)) {
    for (const way of Object.keys(WAYS)) {
      it(`logs out by ${way}, with remember-me and the logout handlers (${store} store)`, () => {
        const names = [];
        const handler = async (req, res, authentication) => (await sleep(5), names.push(authentication.name));
        return visit(withStore(app(handler)), async ({ browser }) => {
          const { body } = await expectLogout(browser, `/bye/${way}`);
          if (way !== 'delete') expect(body).to.equal('undefined undefined');
          expect(names).to.eql(['bob']);
        });
      });
    }

    it(`lets a later write or login start a new session (${store} store)`, () =>
      visit(withStore(app()), async ({ browser }) => {
        const bob = browser();
        await logIn(bob);
        await bob.get('/flash');
        expect((await bob.get('/session')).body).to.equal('{"flash":"bye"}');
        expect((await bob.get('/me')).body).to.equal('GET /me nobody');
        await logIn(bob);
        await bob.get('/switch');
        expect((await bob.get('/me')).body).to.equal('GET /me ada');
      }));

    it(`ends the login even if a logout handler fails (${store} store)`, () =>
      visit(withStore(app(() => Promise.reject(new Error('failed')))), async ({ browser }) => {
        const bob = browser();
        await logIn(bob);
        const cookie = bob.cookies.get('SESSION');
        expect((await bob.get('/bye/null')).status).to.equal(500);
        bob.cookies.set('SESSION', cookie);
        expect((await bob.get('/me')).body).to.equal('GET /me nobody');
      }));
  }

  it('runs a logout handler once that discards the session itself', () => {
    let calls = 0;
    return visit(
      app((req) => (calls++, (req.session = null))),
      async ({ browser }) => {
        for (const path of ['/logout', '/bye/null']) {
          const bob = browser();
          await logIn(bob);
          await bob.get(path);
          expect((await bob.get('/me')).body).to.equal('GET /me nobody');
        }
        expect(calls).to.equal(2);
      },
    );
  });

  for (const path of ['/bye/null', '/bye/undefined', '/bye/delete', '/destroy']) {
    it(`logs out of express-session by ${path}`, () =>
      app().run(async (context) => {
        const theirs = expressSession({ secret: 'for tests', resave: false, saveUninitialized: false });
        const haricot = [context.getBean(SessionMiddleware), context.getBean(FilterChainProxy).security];
        const server = express().use(theirs, haricot, routes, echo).listen(0, '127.0.0.1');
        await once(server, 'listening');
        const browser = () => new Browser(`http://127.0.0.1:${server.address().port}`);
        await expectLogout(browser, path, 'connect.sid').finally(() => server.close());
      }));
  }
});
