import { inspect } from 'node:util';
import { expect } from 'chai';
import { Router } from 'express';
import * as S from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { HTML } from '../../../support/browser.js';
import { appWith, user, usersOf, visit } from '../../../support/secured-app.js';

const tokenOf = (principal, credentials?) =>
  S.UsernamePasswordAuthenticationToken.authenticated(principal, credentials, principal.authorities ?? []);
const app = (more, routes?) =>
  appWith(
    [
      (http) =>
        more(
          http
            .csrf((csrf) => csrf.disable())
            .formLogin()
            .httpBasic(),
        ),
    ],
    routes,
  );
const logIn = (browser, username, more = {}, path = '/login') =>
  browser.post(path, { form: { username, password: `${username}-pw`, ...more } });
const REMEMBER = { 'remember-me': 'on' };

describe("another user's login", () => {
  const routes = Router()
    .get('/mark', (req, res) => res.end(void (httpSessionOf(req).set('mark', 1), (req.session.mark = 2))))
    .get('/marks', (req, res) => res.send(`${httpSessionOf(req).get('mark')} ${req.session.mark}`));
  const keepsSession = (http) =>
    http
      .logout((logout) => logout.invalidateHttpSession(false))
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated());

  for (const logsOut of [false, true]) {
    it(`clears attributes and properties${logsOut ? ', after a logout that kept the session' : ''}`, () =>
      visit(app(keepsSession, routes), async ({ browser }) => {
        const shared = browser();
        await logIn(shared, 'bob');
        await shared.get('/mark');
        for (const [name, marks] of Object.entries({ bob: '1 2', ada: 'undefined undefined' })) {
          if (logsOut) await shared.post('/logout');
          await shared.get('/wanted', HTML);
          expect((await logIn(shared, name)).location).to.equal(logsOut ? '/wanted' : '/');
          expect((await shared.get('/marks')).body).to.equal(marks);
        }
      }));
  }

  it("clears the first user's persistent remember-me cookie", () =>
    visit(
      app((http) => http.rememberMe((remember) => remember.tokenRepository(new S.InMemoryTokenRepository()))),
      async ({ browser }) => {
        const shared = browser();
        await logIn(shared, 'ada', REMEMBER);
        await logIn(shared, 'ada');
        expect(shared.cookies.has('remember-me')).to.equal(true);
        shared.cookies.delete('SESSION');
        await logIn(shared, 'bob');
        expect(shared.cookies.has('remember-me')).to.equal(false);
      },
    ));
});

describe('a remember-me cookie', () => {
  const local = { loadUserByUsername: (name) => user(name, 'ADMIN') };
  const remembering = (http) => http.rememberMe((remember) => remember.key('k').userDetailsService(local));
  const PRINCIPALS = {
    "the service's user": [true, () => user('ada', 'ADMIN')],
    "the service's user without a password": [true, () => tokenOf(user('ada', 'ADMIN')).withoutCredentials().principal],
    'a bare name': [false, () => 'ada'],
    'a namesake with no password': [false, () => ({ username: 'ada', authorities: ['ROLE_ADMIN'], dn: 'uid=ada' })],
    'a namesake with another password': [false, () => new S.User('ada', '{noop}other', ['ROLE_ADMIN'])],
    'a namesake with fewer authorities': [false, () => user('ada', 'GUEST')],
  };

  for (const [kind, [isIssued, principal]] of Object.entries(PRINCIPALS)) {
    it(`is ${isIssued ? 'issued to' : 'withheld from'} ${kind}`, () => {
      const provider = { supports: () => true, authenticate: () => tokenOf(principal()) };
      const routes = Router().post('/own', async (req, res) => res.send(await req.login(tokenOf(principal()))));
      const chain = (http) => remembering(http.authenticationProvider(provider));
      return visit(app(chain, routes), async ({ browser, log }) => {
        const [form, own, basic] = [browser(), browser(), browser()];
        await logIn(form, 'ada', REMEMBER);
        await logIn(own, 'ada', REMEMBER, '/own');
        await basic.get('/?remember-me=on', { basic: 'ada:x' });
        for (const each of [form, own, basic]) expect(each.cookies.has('remember-me')).to.equal(isIssued);
        expect(String(log).match(/No remember-me cookie/g) ?? []).to.have.length(isIssued ? 0 : 1);
      });
    });
  }

  it("is withheld from a namesake among the parent manager's users", () => {
    const own = usersOf(new S.User('bob', '{noop}other', ['ROLE_ADMIN']));
    return visit(
      app((http) => http.userDetailsService(own).rememberMe((remember) => remember.key('k'))),
      async ({ browser }) => {
        const bob = browser();
        expect((await logIn(bob, 'bob', REMEMBER)).location).to.equal('/');
        expect(bob.cookies.has('remember-me')).to.equal(false);
        await logIn(bob, 'bob', { ...REMEMBER, password: 'other' });
        expect(bob.cookies.has('remember-me')).to.equal(true);
      },
    );
  });
});

describe('a password hash', () => {
  const show = (req, res) => res.send(inspect([{ ...req.user }, { ...req.authentication }], { customInspect: false }));

  for (const field of ['password', 'passwordHash']) {
    it(`in ${field} reaches no route, and stays in the app's own object`, () => {
      const bob = Object.freeze({ username: 'bob', [field]: '{noop}stored', authorities: [] });
      const manager = { authenticate: () => tokenOf(bob, bob.password) };
      const routes = Router()
        .get('/own', (req, _res, next) => req.login(tokenOf(bob)).then(() => next()))
        .use(show);
      const chain = (http) =>
        http
          .authenticationManager(manager)
          .oauth2ResourceServer((server) => server.authenticationManagerResolver({ resolve: () => manager }));
      return visit(app(chain, routes), async ({ browser }) => {
        const requests = [['/', { basic: 'bob:x' }], ['/', { headers: { authorization: 'Bearer x' } }], ['/own']];
        for (const request of requests) {
          expect((await browser().get(...request)).body)
            .to.contain('bob')
            .and.not.to.contain('stored');
        }
        expect(bob[field]).to.equal('{noop}stored');
      });
    });
  }

  it('is dropped from what a filter puts into the context', () => {
    const filter = (_req, _res, next) => (
      (S.SecurityContextHolder.context.authentication = tokenOf(user('bob'))),
      next()
    );
    const chain = (http) => http.addFilterBefore(filter, S.UsernamePasswordAuthenticationFilter);
    return visit(app(chain, Router().use(show)), async ({ browser }) => {
      expect((await browser().get('/')).body)
        .to.contain('bob')
        .and.not.to.contain('{noop}');
    });
  });

  it('is dropped under eraseCredentials(false), which keeps the typed password', () => {
    const provider = new S.DaoAuthenticationProvider(usersOf(user('bob')));
    const manager = new S.ProviderManager(provider, { eraseCredentials: false });
    return visit(
      app((http) => http.authenticationManager(manager), Router().use(show)),
      async ({ browser }) => {
        const { body } = await browser().get('/', { basic: 'bob:bob-pw' });
        expect(body).to.contain("credentials: 'bob-pw'").and.not.to.contain('{noop}');
      },
    );
  });
});
