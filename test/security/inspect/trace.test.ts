import { expect } from 'chai';
import express, { Router } from 'express';
import { Order } from 'haricot';
import { InMemoryTokenRepository, secure, User, UserDetailsService } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { SessionStore } from 'haricot/session';
import { Middleware } from 'haricot/web';
import { SecurityConfig } from '../../../samples/existing-app/security-config.js';
import { appWith, securedApp, user, usersOf, visit } from '../../support/secured-app.js';

const site = (http) =>
  http
    .authorizeHttpRequests((rules) => rules.requestMatchers('/admin/**').hasRole('ADMIN').anyRequest().authenticated())
    .formLogin()
    .httpBasic();
const login = (username, password = `${username}-pw`) => ({ path: '/login', login: { username, password } });
const failureOf = (promise) =>
  promise.then(
    () => expect.fail('It did not fail.'),
    (error) => error,
  );

describe('trace', () => {
  it('shows the rule, the authorities and the filter that responds', () =>
    visit(appWith([site]), async ({ context }) => {
      const { chains, answer } = await trace(context, { path: '/admin', as: 'bob' });
      expect(chains[0].decisions).to.eql([
        { rule: "/admin/**: hasRole('ADMIN')", granted: false, needed: ['ROLE_ADMIN'], held: ['ROLE_USER'] },
      ]);
      expect(chains[0].filters.slice(-2).map(({ outcome }) => outcome)).to.eql(['answered', 'refused']);
      expect(answer.status).to.equal(403);
    }));

  it('runs no handler, also after a forward', () => {
    let calls = 0;
    const routes = Router().use((_req, res) => res.send(String(++calls)));
    const chain = (http) => site(http).exceptionHandling((errors) => errors.accessDeniedPage('/denied'));
    return visit(appWith([chain], routes), async ({ context }) => {
      expect((await trace(context, { path: '/admin', as: 'ada' })).answer.outcome).to.equal('app');
      const { answer } = await trace(context, { path: '/admin', as: 'bob' });
      expect(answer).to.include({ outcome: 'forwarded', status: 403, location: '/denied' });
      expect(calls).to.equal(0);
    });
  });

  it('runs no handler that middleware steers the request to', () => {
    let calls = 0;
    const steer = Router()
      .use((req, _res, next) => ((req.url = '/early'), next()))
      .get('/early', (_req, res) => res.send(String(++calls)));
    return visit(
      appWith([site]).withBean(Middleware, () => steer, { name: 'steer', annotations: [Order(-300)] }),
      async ({ context }) => {
        expect((await trace(context, { path: '/x', as: 'ada' })).answer.summary).to.contain('unguarded');
        expect(calls).to.equal(0);
      },
    );
  });

  it('gives a POST a CSRF token unless told not to', () =>
    visit(appWith([site]), async ({ context }) => {
      const request = { method: 'POST', path: '/notes', as: 'ada' };
      expect((await trace(context, request)).answer.outcome).to.equal('app');
      expect((await trace(context, { ...request, csrf: false })).answer.status).to.equal(403);
    }));

  it('refuses an unknown name, unless it comes with authorities', () =>
    visit(appWith([site]), async ({ context }) => {
      expect((await failureOf(trace(context, { path: '/admin', as: 'eve' }))).code).to.equal('UNKNOWN_USER');
      const { answer } = await trace(context, { path: '/admin', as: 'eve', authorities: ['ROLE_ADMIN'] });
      expect(answer.outcome).to.equal('app');
    }));

  it('takes a locked user for anonymous, and says why', () => {
    const locked = User.withUserDetails(user('cy', 'USER')).accountLocked(true).build();
    return visit(
      securedApp.withBean(UserDetailsService, () => usersOf(locked)),
      async ({ context }) => {
        const { caller, notes } = await trace(context, { path: '/', as: 'cy' });
        expect(caller.anonymous).to.equal(true);
        expect(notes[0]).to.contain('LockedException');
      },
    );
  });

  it('follows a login, by form or by Basic, and shows no secret', () =>
    visit(appWith([site]), async ({ context }) => {
      const good = await trace(context, login('ada'));
      expect(good.login.map(({ kind }) => kind)).to.eql(['manager', 'parent', 'provider', 'user service', 'encoder']);
      expect(good.answer).to.include({ status: 302, location: '/' });
      const bad = await trace(context, { ...login('ada', 'not-this'), method: 'GET', path: '/x?key=hush' });
      expect(bad.login.at(-1)).to.include({ ok: false, outcome: 'the password does not match' });
      expect(bad.answer.status).to.equal(401);
      expect(JSON.stringify([good, bad])).not.to.match(/ada-pw|not-this|hush/);
    }));

  it('follows a login where a function picks the chain', () => {
    const byHost = (http) => site(http.securityMatcher((req) => req.hostname === 'staff.example'));
    const byCookie = (http) => site(http.securityMatcher((req) => req.cookies.beta));
    const cookies = (req, _res, next) => ((req.cookies = {}), next());
    const app = appWith([byHost, byCookie, (http) => http.httpBasic()]);
    return visit(
      app.withBean(Middleware, () => cookies, { annotations: [Order(-300)] }),
      async ({ context }) => {
        const byForm = await trace(context, { ...login('ada'), headers: { host: 'staff.example' } });
        expect(byForm.answer).to.include({ status: 302, location: '/' });
        expect((await trace(context, login('ada'))).caller.name).to.equal('ada');
      },
    );
  });

  it("leaves no session, and spares a user's real session and remember-me token", () => {
    const tokens = new InMemoryTokenRepository();
    const chain = (http) =>
      site(http)
        .sessionManagement((sessions) => sessions.maximumSessions(1))
        .rememberMe((remember) => remember.tokenRepository(tokens).alwaysRemember(true));
    return visit(appWith([chain]), async ({ context, browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      const cookie = [...ada.cookies].map((pair) => pair.join('=')).join('; ');
      await trace(context, login('ada'));
      await trace(context, { path: '/', headers: { cookie } });
      await trace(context, { method: 'POST', path: '/logout', as: 'ada', headers: { cookie } });
      expect(await context.getBean(SessionStore).findByPrincipal('ada')).to.have.length(1);
      expect((await ada.get('/x')).body).to.equal('GET /x ada');
      for (const name of ada.cookies.keys()) if (name !== 'remember-me') ada.cookies.delete(name);
      expect((await ada.get('/x')).body).to.equal('GET /x ada');
    });
  });

  it('keeps traced and real requests apart', () =>
    visit(appWith([site]), async ({ context, browser }) => {
      const rounds = Array.from({ length: 12 }, async () => {
        const [traced, real] = await Promise.all([trace(context, login('bob')), browser().get('/admin')]);
        return [traced.login.length, real.status];
      });
      for (const round of await Promise.all(rounds)) expect(round).to.eql([5, 401]);
    }));

  it('names the firewall, and refuses what is not a request', () =>
    visit(appWith([site]), async ({ context }) => {
      expect((await trace(context, { path: '/a/../admin' })).answer.summary).to.contain('The firewall answers 400');
      for (const bad of [{ path: 'admin' }, { path: '/', method: 'FETCH' }, { path: '/', headers: { a: 'b\nc' } }]) {
        expect((await failureOf(trace(context, bad))).code).to.equal('INVALID_TRACE');
      }
    }));

  it('works in an app that mounts secure() under a prefix', async () => {
    const security = await secure(SecurityConfig, { properties: { 'logging.level.root': 'error' } });
    try {
      const fail = () => expect.fail('A handler ran.');
      express().use('/account', security).get(['/', '/account/orders/:id'], fail);
      const { context } = security;
      const { answer } = await trace(context, { path: '/account/orders/1', headers: { Accept: 'text/html' } });
      expect(answer).to.include({ status: 302, location: '/account/login' });
      expect((await trace(context, { path: '/' })).answer.summary).to.contain('unguarded');
      const { routes } = await auditRoutes(context);
      expect(routes.map(({ access, flags }) => [access[0].who, ...flags])).to.eql([
        ['everyone', 'outside-security'],
        ['authenticated'],
      ]);
    } finally {
      await security.close();
    }
  });
});
