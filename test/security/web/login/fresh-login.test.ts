import { mock } from 'node:test';
import { expect } from 'chai';
import { Router } from 'express';
import { mockOAuth2Login } from 'haricot/oauth2';
import {
  Authentication,
  ExceptionTranslationFilter,
  FreshLoginPolicy,
  requireFreshLogin,
  SecurityContextHolder,
  UserDetailsService,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { TotpStarter } from 'haricot/totp';
import { WebAuthnStarter } from 'haricot/webauthn';
import { HTML } from '../../../support/browser.js';
import { appWith, user, visit } from '../../../support/secured-app.js';

class OwnToken extends Authentication {}

const ownToken = (name, fields = {}) =>
  Object.assign(new OwnToken({ principal: user(name, 'USER'), authenticated: true }), fields);

const LOGINS = {
  provider: () => mockOAuth2Login({ name: 'bob' }),
  directory: () => UsernamePasswordAuthenticationToken.authenticated(user('bob', 'STAFF'), undefined, []),
  again: (req) => req.authentication,
};

const CALLERS = {
  key: () => ownToken('bob', { transient: true }),
  impersonation: () => ownToken('bob', { impersonator: ownToken('ada'), localAccount: true }),
};

function freshApp() {
  let users;
  const routes = Router()
    .get('/as/:kind', (req, res, next) => void req.login(LOGINS[req.params.kind](req)).then(() => res.end(), next))
    .all('/change', (req, res, next) => {
      const returnTo = req.method === 'POST' ? '/settings' : undefined;
      requireFreshLogin(req, { users, returnTo }).then(({ name }) => res.send(name), next);
    });
  const chain = (http) =>
    http
      .authorizeHttpRequests((rules) => rules.anyRequest().permitAll())
      .formLogin()
      .httpBasic()
      .rememberMe((remember) => remember.key('a key for tests').alwaysRemember())
      .localUsers((users = http.context.getBean(UserDetailsService)))
      .totp()
      .webAuthn((passkeys) => passkeys.rpId('localhost'))
      .addFilterBefore((req, _res, next) => {
        const caller = CALLERS[req.get('x-caller')];
        if (caller) SecurityContextHolder.context.authentication = caller();
        next();
      }, ExceptionTranslationFilter);
  return appWith([chain], routes)
    .withConfiguration(TotpStarter, WebAuthnStarter)
    .withProperties({ 'security.totp.store': 'memory' });
}

const PAGES = ['/change', '/login/totp/setup', '/webauthn/register'];
const SCRIPT = { headers: { accept: 'application/json' } };

async function loggedIn(browser) {
  const bob = browser();
  await bob.login('bob', 'bob-pw');
  return bob;
}

function withCookieOf(owner, visitor) {
  visitor.cookies.set('remember-me', owner.cookies.get('remember-me'));
  return visitor;
}

function minutesLater(minutes) {
  const now = Date.now;
  mock.method(Date, 'now', () => now() + minutes * 60_000);
}

describe('requireFreshLogin', () => {
  afterEach(() => mock.restoreAll());

  it('asks an old login to log in again and return, and gives a script a 401', () =>
    visit(freshApp(), async ({ browser }) => {
      const bob = await loggedIn(browser);
      expect((await bob.get('/change', HTML)).body).to.equal('bob');
      minutesLater(11);
      expect((await bob.get('/change', SCRIPT)).status).to.equal(401);
      const form = { _csrf: await bob.csrfToken() };
      expect((await bob.post('/change', { ...HTML, form })).location).to.equal('/login');
      expect((await bob.get('/page')).body).to.equal('GET /page bob');
      expect((await bob.login('bob', 'bob-pw')).location).to.equal('/settings');
      expect((await bob.get('/change', HTML)).body).to.equal('bob');
    }));

  it('is not satisfied by a route that logs the caller in again', () =>
    visit(freshApp(), async ({ browser }) => {
      const bob = await loggedIn(browser);
      await bob.get('/as/again');
      expect((await bob.get('/change', HTML)).body).to.equal('bob');
      minutesLater(11);
      await bob.get('/as/again');
      expect((await bob.get('/change', HTML)).location).to.equal('/login');
    }));

  it('accepts a password that comes with the request', () =>
    visit(freshApp(), async ({ browser }) => {
      expect((await browser().get('/change', { basic: 'bob:bob-pw' })).body).to.equal('bob');
    }));

  it('asks a visitor and a remembered user to log in', () =>
    visit(freshApp(), async ({ browser }) => {
      const bob = await loggedIn(browser);
      for (const page of PAGES) {
        expect((await browser().get(page, HTML)).location, page).to.equal('/login');
        expect((await withCookieOf(bob, browser()).get(page, HTML)).location, page).to.equal('/login');
      }
    }));

  for (const caller of Object.keys(CALLERS)) {
    it(`refuses a caller by ${caller}, even beside a fresh session`, () =>
      visit(freshApp(), async ({ browser }) => {
        const bob = await loggedIn(browser);
        for (const page of PAGES) {
          expect((await bob.get(page, { headers: { 'x-caller': caller } })).status, page).to.equal(403);
        }
      }));
  }

  for (const source of ['provider', 'directory']) {
    it(`refuses a namesake from a ${source}`, () =>
      visit(freshApp(), async ({ browser }) => {
        const namesake = browser();
        await namesake.get(`/as/${source}`);
        expect((await namesake.get('/change', HTML)).status).to.equal(403);
        expect((await namesake.get('/webauthn/register', HTML)).status).to.equal(403);
      }));
  }

  it('limits the age for passkeys and authenticator apps only where there is a FreshLoginPolicy', async () => {
    const statuses = (app) =>
      visit(app, async ({ browser }) => {
        const bob = await loggedIn(browser);
        minutesLater(11);
        for (const page of PAGES) seen.push((await bob.get(page, HTML)).status);
        mock.restoreAll();
      });
    const seen: number[] = [];
    await statuses(freshApp());
    await statuses(freshApp().withBean(FreshLoginPolicy, () => new FreshLoginPolicy(60)));
    await statuses(freshApp().withBean(FreshLoginPolicy, () => new FreshLoginPolicy(3600)));
    expect(seen).to.eql([302, 200, 200, 302, 302, 302, 200, 200, 200]);
  });

  it('rejects an age that is not a positive number', () => {
    for (const age of [0, -1, NaN, '5m']) expect(() => new FreshLoginPolicy(age)).to.throw('not a valid age');
  });
});
