import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Router } from 'express';
import {
  CookieCsrfTokenRepository,
  FactorRequiredException,
  InMemoryTokenRepository,
  pendingLogin,
  SessionRegistry,
} from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { remoteStore } from '../../../session/app.js';
import { SHARED_STORES } from '../../../session/stores.js';
import { Browser, HTML } from '../../../support/browser.js';
import { appWith, visit } from '../../../support/secured-app.js';

const routes = Router()
  .get('/open/add/:item', (req, res) => res.json((req.session.cart = [...(req.session.cart ?? []), req.params.item])))
  .get('/open/state', (req, res) => res.json([req.authentication?.name ?? null, req.session.cart ?? null]))
  .get('/open/pending', async (req, res) => res.json((await pendingLogin(req))?.name ?? null))
  .get('/open/form', (req, res) => res.send(`<input name="_csrf" value="${req.csrfToken()}">`))
  .post('/open/signin', async (req, res) => res.send((await req.login('bob', 'bob-pw')).name));

const shop = (more = (http) => http) =>
  appWith(
    [
      (http) =>
        more(
          http
            .authorizeHttpRequests((rules) =>
              rules.requestMatchers('/open/**').permitAll().anyRequest().authenticated(),
            )
            .formLogin(),
        ),
    ],
    routes,
  );

const limit = (preventsLogin) => (http) =>
  http.sessionManagement((sessions) => sessions.maximumSessions(1).maxSessionsPreventsLogin(preventsLogin));
const csrfCookie = (http) => http.csrf((csrf) => csrf.csrfTokenRepository(new CookieCsrfTokenRepository()));
const rememberMe = (http) =>
  http.rememberMe((remember) => remember.tokenRepository(new InMemoryTokenRepository()).alwaysRemember(true));

const stateOf = async (browser) => JSON.parse((await browser.get('/open/state')).body);

/** The same cookies, in a client whose responses the original never sees. */
function copyOf(browser, url) {
  const copy = new Browser(url);
  for (const [name, value] of browser.cookies) copy.cookies.set(name, value);
  return copy;
}

async function loginForm(browser) {
  await browser.get('/open/add/tea');
  await browser.get('/orders?page=2', HTML);
  return { ...HTML, form: { username: 'bob', password: 'bob-pw', _csrf: await browser.csrfToken('/open/form') } };
}

/** Each resolves to the clients that may be left, each with the response that it got last. */
const DOUBLE_CLICKS = {
  'the first response is dropped': async (browser, [one, other], path, form) => {
    await copyOf(browser, one).post(path, form);
    const second = copyOf(browser, other);
    return [[second, await second.post(path, form)]];
  },
  'the first response sets its cookies': async (browser, [one, other], path, form) => {
    const first = copyOf(browser, one);
    await first.post(path, form);
    const second = copyOf(first, other);
    return [[second, await second.post(path, { ...form, headers: { ...form.headers, origin: other } })]];
  },
  'the requests overlap': (browser, urls, path, form) =>
    Promise.all(
      [...urls, ...urls].map((url) => copyOf(browser, url)).map(async (each) => [each, await each.post(path, form)]),
    ),
};

async function checkDoubleClicks({ url, context }, otherUrl = url, loginPage = '/login') {
  const urls = [url, otherUrl];
  for (const [how, click] of Object.entries(DOUBLE_CLICKS)) {
    const before = new Browser(url);
    const results = await click(before, urls, '/login', await loginForm(before));
    for (const [browser, { location }] of results) {
      expect([location, await stateOf(browser)], how).to.eql(['/orders?page=2', ['bob', ['tea']]]);
    }
    expect(await stateOf(before), how).to.eql([null, null]);
    expect(await context.getBean(SessionRegistry).getAllSessions('bob'), how).to.have.length(1);

    const [[bob]] = results;
    const form = { ...HTML, form: { _csrf: await bob.csrfToken('/open/form') } };
    for (const [browser, { location }] of await click(bob, urls, '/logout', form)) {
      expect([location, await stateOf(browser)], how).to.eql([`${loginPage}?logout`, [null, null]]);
      expect(browser.cookies.has('remember-me'), how).to.equal(false);
    }
  }
}

describe('submitting a login or a logout twice', () => {
  const CHAINS = {
    'by default': (http) => http,
    'under a limit that expires the oldest session': limit(false),
    'under a limit that prevents logins': limit(true),
    'with remember-me': rememberMe,
    'with the CSRF token in a cookie': (http) => limit(true)(csrfCookie(http)),
    'with csrf.spa()': (http) => http.csrf((csrf) => csrf.spa()),
  };
  for (const [name, chain] of Object.entries(CHAINS)) {
    it(`is harmless ${name}`, () => visit(shop(chain), (app) => checkDoubleClicks(app)));
  }

  it("is harmless with an app's own page and store", () =>
    visit(
      shop((http) =>
        limit(true)(http).formLogin((form) => form.loginPage('/open/form').loginProcessingUrl('/login')),
      ).withBean(SessionStore, remoteStore),
      (app) => checkDoubleClicks(app, app.url, '/open/form'),
    ));

  for (const [kind, useStore] of Object.entries(SHARED_STORES)) {
    describe(`on ${kind}`, () => {
      const emptyStore = useStore();
      it('is harmless across two servers', async () => {
        const app = shop(limit(true)).withProperties(await emptyStore());
        await visit(app, (one) => visit(app, (other) => checkDoubleClicks(one, other.url)));
      }).timeout(20_000);
    });
  }

  for (const [how, click] of Object.entries(DOUBLE_CLICKS)) {
    it(`takes one place for a visitor without a session, when ${how}`, () =>
      visit(shop(CHAINS['with the CSRF token in a cookie']), async ({ browser, url }) => {
        const bob = browser();
        const form = { username: 'bob', password: 'bob-pw', _csrf: await bob.csrfToken() };
        for (const [each] of await click(bob, [url, url], '/login', { form })) {
          expect(await stateOf(each)).to.eql(['bob', null]);
        }
      }));

    it(`works for a route that calls req.login(), when ${how}`, () =>
      visit(shop(), async ({ browser, url }) => {
        const bob = browser();
        const form = await loginForm(bob);
        for (const [each, { body }] of await click(bob, [url, url], '/open/signin', form)) {
          expect([body, await stateOf(each)]).to.eql(['bob', ['bob', ['tea']]]);
        }
      }));

    it(`keeps a login that waits for a further factor, when ${how}`, () =>
      visit(
        shop((http) =>
          http.addLoginStep(() => {
            throw new FactorRequiredException('/open/code');
          }),
        ),
        async ({ browser, url }) => {
          const bob = browser();
          for (const [each, { location }] of await click(bob, [url, url], '/login', await loginForm(bob))) {
            const pending = (await each.get('/open/pending')).body;
            expect([location, pending, await stateOf(each)]).to.eql(['/open/code', '"bob"', [null, ['tea']]]);
          }
        },
      ));
  }

  describe('with the cookie and the token from before a login', () => {
    const afterLogin = (test, chain?) =>
      visit(shop(chain), async ({ browser, url, context }) => {
        const bob = browser();
        const { form } = await loginForm(bob);
        const old = copyOf(bob, url);
        await bob.post('/login', { form });
        await test({ bob, old, form, browser, context });
      });

    for (const [name, chain] of Object.entries({ session: undefined, cookie: csrfCookie })) {
      for (const credentials of [{ password: 'wrong' }, { username: 'ada', password: 'ada-pw' }]) {
        it(`gives nothing to ${JSON.stringify(credentials)}, with the token in the ${name}`, () =>
          afterLogin(async ({ bob, old, form }) => {
            await old.post('/login', { form: { ...form, ...credentials } });
            const [user, cart] = await stateOf(old);
            expect([user === 'bob', cart, await stateOf(bob)]).to.eql([false, null, ['bob', ['tea']]]);
          }, chain));
      }
    }

    it('does not let the token log the new session in as another user, or reach another path', () =>
      afterLogin(async ({ bob, form }) => {
        const headers = { 'sec-fetch-site': 'same-origin' };
        await bob.post('/login', { headers, form: { ...form, username: 'ada', password: 'ada-pw' } });
        for (const path of ['/orders', '/logout'])
          expect((await bob.post(path, { headers, form })).status).to.equal(403);
        expect(await stateOf(bob)).to.eql(['bob', ['tea']]);
      }));

    it('refuses the token from another browser or another site', () =>
      afterLogin(async ({ bob, old, form, browser }) => {
        expect((await bob.post('/login', { form })).status).to.equal(403);
        expect((await browser().post('/login', { form })).status).to.equal(403);
        expect((await old.post('/login', { form, headers: { 'sec-fetch-site': 'cross-site' } })).status).to.equal(403);
      }));

    it('refuses the repeat after ten seconds', () =>
      afterLogin(async ({ old, form }) => {
        const { now } = Date;
        Date.now = () => now() + 10_001;
        const { status } = await old.post('/login', { form }).finally(() => (Date.now = now));
        expect(status).to.equal(403);
      }));

    it('does not revive a session that has been logged out', () =>
      afterLogin(async ({ bob, old, form }) => {
        const dead = bob.cookies.get('SESSION');
        await bob.logout();
        await old.post('/login', { form });
        expect(old.cookies.get('SESSION')).not.to.equal(dead);
        expect(await stateOf(old)).to.eql(['bob', null]);
      }));

    it('does not revive a revoked session through a login that waits for a further factor', () =>
      afterLogin(
        async ({ bob, context }) => {
          const form = { username: 'ada', password: 'ada-pw', _csrf: await bob.csrfToken('/open/form') };
          await context.getBean(SessionRegistry).expireAllSessions('bob');
          await bob.post('/login', { form });
          expect((await bob.get('/open/state')).body).not.to.contain('bob');
        },
        (http) =>
          http.addLoginStep(({ name }) => {
            if (name === 'ada') throw new FactorRequiredException('/open/code');
          }),
      ));

    it('does not revive a session that is revoked while such a login is checked', () => {
      let registry;
      return afterLogin(
        async ({ bob, context }) => {
          registry = context.getBean(SessionRegistry);
          const form = { username: 'ada', password: 'ada-pw', _csrf: await bob.csrfToken('/open/form') };
          await bob.post('/login', { form });
          expect((await bob.get('/open/state')).body).not.to.contain('bob');
        },
        (http) =>
          http.addLoginStep(async ({ name }) => {
            if (name !== 'ada') return;
            await registry.expireAllSessions('bob');
            throw new FactorRequiredException('/open/code');
          }),
      );
    });

    it("does not log a user out with the token of somebody else's logout", () =>
      afterLogin(async ({ bob, browser }) => {
        const ada = browser();
        await ada.login('ada', 'ada-pw');
        const form = { _csrf: await ada.csrfToken('/logout') };
        await ada.post('/logout', { form });
        expect((await bob.post('/logout', { form, headers: { 'sec-fetch-site': 'same-origin' } })).status).to.equal(
          403,
        );
        expect(await stateOf(bob)).to.eql(['bob', ['tea']]);
      }));
  });
});

describe('a store that stalls during a login', () => {
  it('leaves the client a usable session, whichever call it is, and even if that call lands late', async () => {
    const store = remoteStore();
    const app = shop(limit(true))
      .withBean(SessionStore, () => store)
      .withProperties({ 'session.store-timeout': '60ms' });
    await visit(app, async ({ browser }) => {
      let [calls, failures] = [Infinity, 0];
      for (let stalled = 1; stalled <= calls; stalled++) {
        const bob = browser();
        const form = await loginForm(bob);
        let late;
        calls = 0;
        store.before = () => (++calls === stalled ? (late = sleep(90)) : undefined);
        const { status, headers } = await bob.post('/login', form);
        await late;
        store.before = () => {};
        calls = late ? Infinity : 0;
        if (status === 503) {
          failures++;
          expect(headers['set-cookie'], `call ${stalled}`).to.equal(undefined);
          expect(await stateOf(bob), `call ${stalled}`).to.eql([null, ['tea']]);
          await bob.get('/open/add/milk');
          expect((await bob.post('/login', form)).location, `call ${stalled}`).to.equal('/orders?page=2');
        }
        expect(await stateOf(bob), `call ${stalled}`).to.eql(['bob', status === 503 ? ['tea', 'milk'] : ['tea']]);
        await bob.logout();
      }
      expect(failures).to.be.above(5);
    });
  }).timeout(20_000);
});
