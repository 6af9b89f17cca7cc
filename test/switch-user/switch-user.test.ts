import { expect } from 'chai';
import { Router } from 'express';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import {
  AuditEventRepository,
  Authentication,
  AuthorizationFilter,
  BasicAuthenticationFilter,
  authenticateRequest,
  EnableMethodSecurity,
  hasRole,
  InMemoryTokenRepository,
  InMemoryUserDetailsManager,
  RoleHierarchy,
  RoleHierarchyImpl,
  Secured,
  SessionRegistry,
} from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { failureOf } from '../support/data-sources.js';
import { user, visit } from '../support/secured-app.js';
import { adaAsBob, audited, createUsers, exit, impersonate, logIn, me, post, switchApp } from './app.js';

const START = { principal: 'ada', target: 'bob', reason: 'start' };
const ended = (reason) => ({ principal: 'bob', target: 'ada', reason, impersonator: 'ada' });
const withRoute = (route) => (http) => http.switchUser().addFilterAfter(route, AuthorizationFilter);

describe('switchUser()', () => {
  it('switches and returns, with a new session id and CSRF token each way, and audits both', () =>
    visit(switchApp(), async ({ browser, context }) => {
      const ada = await logIn(browser(), 'ada');
      for (const [path, name] of [
        ['/login/impersonate', 'bob'],
        ['/logout/impersonate', 'ada'],
      ]) {
        const _csrf = (await ada.get('/csrf')).body;
        const old = browser();
        old.cookies.set('SESSION', ada.cookies.get('SESSION'));
        expect(
          (await ada.post(path, { json: { username: 'BOB' }, headers: { 'x-csrf-token': _csrf } })).location,
        ).to.equal('/');
        expect((await me(ada)).name).to.equal(name);
        expect(await me(old)).to.eql({});
        expect((await ada.post('/note', { form: { _csrf } })).status).to.equal(403);
      }
      expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.eql([START, ended('exit')]);
    }));

  it("has the target's authorities alone, and names the admin in audit entries", () =>
    visit(switchApp(), async ({ browser, context }) => {
      const ada = await adaAsBob(browser());
      expect(await me(ada)).to.deep.include({
        impersonator: 'ada',
        authorities: ['ROLE_USER', 'ROLE_PREVIOUS_ADMINISTRATOR'],
      });
      expect((await ada.get('/admin')).status).to.equal(403);
      expect((await audited(context, 'AUTHORIZATION_FAILURE'))[0]).to.include({
        principal: 'bob',
        impersonator: 'ada',
      });
    }));

  it('is the target for method security', () => {
    @EnableMethodSecurity()
    class Methods {}
    class Reports {
      @Secured('ROLE_ADMIN')
      async all() {
        return 'all';
      }
    }
    let reports;
    const route = Router().get('/reports', (_req, res, next) => reports.all().then((text) => res.send(text), next));
    const app = switchApp(withRoute(route))
      .withConfiguration(Methods)
      .withBean(Reports, () => new Reports());
    return visit(app, async ({ browser, context }) => {
      reports = context.getBean(Reports);
      const ada = await adaAsBob(browser());
      expect((await ada.get('/reports')).status).to.equal(403);
      await exit(ada);
      expect((await ada.get('/reports')).body).to.equal('all');
    });
  });

  it("keeps each identity's req.session from the other", () =>
    visit(switchApp(), async ({ browser }) => {
      const ada = await logIn(browser(), 'ada');
      await post(ada, '/note');
      await impersonate(ada, 'bob');
      expect((await me(ada)).note).to.equal(undefined);
      await post(ada, '/note');
      await exit(ada);
      expect((await me(ada)).note).to.equal('by ada');
    }));

  it('takes other URLs, another field and another rule', () => {
    const options = (it) =>
      it
        .switchUserUrl('/as')
        .exitUserUrl('/back')
        .usernameParameter('who')
        .access(hasRole('EDITOR'))
        .targetUrl('/home')
        .exitTargetUrl('/users')
        .switchFailureUrl('/failed');
    return visit(
      switchApp((http) => http.switchUser(options)),
      async ({ browser }) => {
        expect((await post(await logIn(browser(), 'ada'), '/as', { who: 'bob' })).status).to.equal(403);
        const cy = await logIn(browser(), 'cy');
        expect((await post(cy, '/as', { who: 'nobody' })).location).to.equal('/failed');
        expect((await post(cy, '/as', { who: 'bob' })).location).to.equal('/home');
        expect((await post(cy, '/back')).location).to.equal('/users');
      },
    );
  });

  for (const [configure, text] of [
    [(http) => http.switchUser((it) => it.targetUrl('//elsewhere')), 'needs a path'],
    [(http) => http.switchUser((it) => it.access('ADMIN')), 'needs a function'],
    [(http) => http.switchUser((it) => it.additionalAuthorities(['ROLE_USER'])), 'needs names'],
    [(http) => http.switchUser().sessionManagement((it) => it.sessionCreationPolicy('stateless')), 'keeps no login'],
  ] as const) {
    it(`stops the start with "${text}"`, async () => {
      expect((await failureOf(() => switchApp(configure).start())).message).to.include(text);
    });
  }

  describe('refuses', () => {
    it('a visitor, a plain user, a GET and a POST without a CSRF token, even under permitAll', () =>
      visit(
        switchApp(undefined, undefined, (rules) => rules.anyRequest().permitAll()),
        async ({ browser, context }) => {
          expect((await impersonate(browser(), 'bob')).location).to.equal('/login');
          expect((await impersonate(await logIn(browser(), 'cy'), 'bob')).status).to.equal(403);
          const ada = await logIn(browser(), 'ada');
          await ada.get('/login/impersonate?username=bob');
          expect((await ada.post('/login/impersonate', { form: { username: 'bob' } })).status).to.equal(403);
          expect((await exit(ada)).status).to.equal(403);
          expect((await me(ada)).name).to.equal('ada');
          expect(await audited(context, 'AUTHORIZATION_FAILURE')).to.deep.include({
            principal: 'cy',
            target: 'switch to bob',
            rule: "hasRole('ADMIN')",
          });
        },
      ));

    it("what the chain's rules refuse, but never the way back", () => {
      const rules = (rules) =>
        rules
          .requestMatchers('/csrf', '/me')
          .permitAll()
          .requestMatchers('/login/impersonate')
          .access((caller) => caller.name === 'ada')
          .anyRequest()
          .denyAll();
      return visit(switchApp(undefined, undefined, rules), async ({ browser }) => {
        expect((await impersonate(await logIn(browser(), 'eve'), 'bob')).status).to.equal(403);
        const ada = await adaAsBob(browser());
        await exit(ada);
        expect((await me(ada)).name).to.equal('ada');
      });
    });

    it('a remembered admin, HTTP Basic and a token', () => {
      class Key extends Authentication {}
      const configure = (http) =>
        http
          .switchUser()
          .rememberMe()
          .httpBasic()
          .authenticationProvider({
            supports: (type) => type === Key,
            authenticate: () => new Key({ principal: 'ada', authorities: ['ROLE_ADMIN'], authenticated: true }),
          })
          .addFilterAfter(
            (req, res, next) =>
              req.headers.key ? authenticateRequest(req, res, new Key()).then(() => next(), next) : next(),
            BasicAuthenticationFilter,
          );
      return visit(switchApp(configure), async ({ browser, context }) => {
        const ada = await logIn(browser(), 'ada', { 'remember-me': 'on' });
        const form = { username: 'bob' };
        expect((await post(ada, '/login/impersonate', form, { headers: { key: '1' } })).status).to.equal(403);
        expect((await post(browser(), '/login/impersonate', form, { basic: 'ada:ada-pw' })).status).to.equal(403);
        ada.cookies.delete('SESSION');
        await impersonate(ada, 'bob');
        expect((await me(ada)).name).to.equal('ada');
        expect(await audited(context, 'AUTHORIZATION_FAILURE')).to.have.length(3);
      });
    });

    it('unknown, disabled, locked and expired targets, oneself, and nesting', () => {
      const users = createUsers();
      const flags = ['enabled', 'accountNonLocked', 'accountNonExpired', 'credentialsNonExpired'];
      for (const flag of flags) users.set(flag.toLowerCase(), { ...user(flag.toLowerCase(), 'USER'), [flag]: false });
      return visit(switchApp(undefined, users), async ({ browser, context }) => {
        const ada = await logIn(browser(), 'ada');
        for (const name of ['', 'nobody', 'ADA', ...flags])
          expect((await impersonate(ada, name)).status, name).to.equal(403);
        expect(await audited(context, 'AUTHORIZATION_FAILURE')).to.have.length(7);
        await impersonate(ada, 'eve');
        expect((await impersonate(ada, 'bob')).body).to.include('End this impersonation');
        expect((await me(ada)).name).to.equal('eve');
      });
    });

    it('a target with a further authority, and names the fixes, each of which works', async () => {
      const attempt = (app) =>
        visit(app, async ({ browser }) => void responses.push(await impersonate(await logIn(browser(), 'ada'), 'cy')));
      const responses = [];
      await attempt(switchApp());
      await attempt(switchApp((http) => http.switchUser((it) => it.additionalAuthorities('ROLE_USER', 'ROLE_EDITOR'))));
      await attempt(
        switchApp().withBean(RoleHierarchy, () => RoleHierarchyImpl.fromHierarchy('ROLE_ADMIN > ROLE_EDITOR')),
      );
      expect(responses.map(({ status }) => status)).to.eql([403, 302, 302]);
      expect(responses[0].body).to.include("additionalAuthorities('ROLE_USER', 'ROLE_EDITOR')");
    });

    it('an admin who has been demoted since the login', () => {
      const users = createUsers();
      return visit(switchApp(undefined, users), async ({ browser }) => {
        const ada = await logIn(browser(), 'ada');
        users.set('ada', user('ada', 'USER'));
        expect((await impersonate(ada, 'bob')).status).to.equal(403);
      });
    });

    it('a switch that the audit trail cannot record', () =>
      visit(switchApp(), async ({ browser, context }) => {
        const ada = await logIn(browser(), 'ada');
        context.getBean(AuditEventRepository).add = () => Promise.reject(new Error('The disk is full'));
        expect((await impersonate(ada, 'bob')).status).to.equal(500);
        expect((await me(ada)).name).to.equal('ada');
      }));

    it("a change of the target's credentials, and a login as the target", () => {
      const manager = new InMemoryUserDetailsManager([user('bob', 'USER')]);
      const route = Router().post('/password', (_req, res, next) =>
        manager.changePassword('bob-pw', '{noop}new').then(() => res.end(), next),
      );
      return visit(switchApp(withRoute(route)), async ({ browser }) => {
        const ada = await adaAsBob(browser());
        expect((await ada.get('/credentials')).status).to.equal(403);
        expect((await post(ada, '/password')).status).to.equal(403);
        expect((await post(ada, '/refresh')).body).to.include('End the impersonation');
        expect((await me(await logIn(ada, 'bob'))).impersonator).to.equal('ada');
        await exit(ada);
        expect((await ada.get('/credentials')).body).to.equal('fresh');
      });
    });
  });

  describe('with required factors', () => {
    const demanding = (...authorities) => {
      @EnableMultiFactorAuthentication({ authorities })
      class Factors {}
      return Factors;
    };

    it("carries the admin's factors with their times", () =>
      visit(switchApp().withConfiguration(demanding('FACTOR_PASSWORD')), async ({ browser }) => {
        const ada = await logIn(browser(), 'ada');
        const { factors } = await me(ada);
        expect(factors).to.have.keys('FACTOR_PASSWORD');
        await impersonate(ada, 'bob');
        expect(await me(ada)).to.deep.include({ name: 'bob', factors });
        await exit(ada);
        expect(await me(ada)).to.deep.include({ name: 'ada', factors });
      }));

    it('refuses an admin who lacks one, even under permitAll', () => {
      const app = switchApp(undefined, undefined, (rules) => rules.anyRequest().permitAll());
      return visit(app.withConfiguration(demanding('FACTOR_PASSWORD', 'FACTOR_TOTP')), async ({ browser }) => {
        const ada = await logIn(browser(), 'ada');
        await impersonate(ada, 'bob');
        expect((await me(ada)).name).to.equal('ada');
      });
    });
  });

  describe('session limits', () => {
    for (const prevents of [false, true]) {
      it(`count it for the admin and not for the target, when the limit ${prevents ? 'refuses' : 'evicts'}`, () => {
        const configure = (http) =>
          http.switchUser().sessionManagement((it) => it.maximumSessions(1).maxSessionsPreventsLogin(prevents));
        return visit(switchApp(configure), async ({ browser }) => {
          const bob = await logIn(browser(), 'bob');
          const ada = await adaAsBob(browser());
          expect((await me(bob)).name).to.equal('bob');
          await post(bob, '/logout');
          expect((await me(await logIn(bob, 'bob'))).name).to.equal('bob');
          expect((await me(ada)).name).to.equal('bob');
          const second = await logIn(browser(), 'ada');
          expect([(await me(ada)).name, (await me(second)).name]).to.eql(
            prevents ? ['bob', undefined] : [undefined, 'ada'],
          );
        });
      });
    }
  });

  describe('ends', () => {
    for (const path of ['/logout', '/discard']) {
      it(`at ${path}, which leaves the target's sessions and remember-me tokens alone`, () => {
        const configure = (http) =>
          http.switchUser().rememberMe((it) => it.alwaysRemember(true).tokenRepository(new InMemoryTokenRepository()));
        return visit(switchApp(configure), async ({ browser, context }) => {
          const bob = await logIn(browser(), 'bob');
          const ada = await logIn(browser(), 'ada');
          expect(String((await impersonate(ada, 'bob')).headers['set-cookie'])).not.to.include('remember-me');
          await post(ada, path);
          expect(await me(ada)).to.eql({});
          expect((await me(bob)).name).to.equal('bob');
          bob.cookies.delete('SESSION');
          expect((await me(bob)).name).to.equal('bob');
          expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.eql([START, ended('logout')]);
          expect(await audited(context, 'LOGOUT_SUCCESS')).to.eql([{ principal: 'ada' }]);
        });
      });
    }

    it("at a new login of the admin, who gets none of the target's data", () =>
      visit(switchApp(), async ({ browser, context }) => {
        const ada = await adaAsBob(browser());
        await post(ada, '/note');
        expect(await me(await logIn(ada, 'ada'))).to.eql({ name: 'ada', authorities: ['ROLE_ADMIN'], factors: {} });
        expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.eql([START, ended('login')]);
      }));

    const changes = {
      'has their sessions ended': (name, _users, context) => context.getBean(SessionRegistry).expireAllSessions(name),
      'is disabled': (name, users) => users.set(name, { ...users.get(name), enabled: false }),
      'is deleted': (name, users) => users.delete(name),
      'gets another role': (name, users) => users.set(name, user(name, 'OTHER')),
    };
    for (const [change, apply] of Object.entries(changes)) {
      it(`in every chain when the target ${change}, and does not run the request as the admin`, () => {
        const users = createUsers();
        return visit(switchApp(undefined, users), async ({ browser, context }) => {
          const ada = await adaAsBob(browser());
          expect((await me(ada, '/api/me')).name).to.equal('bob');
          await apply('bob', users, context);
          expect((await ada.get('/api/me')).status).to.equal(403);
          expect((await me(ada)).name).to.equal('ada');
          expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.eql([START, ended('revoked')]);
        });
      });

      for (const isExit of [false, true]) {
        it(`when the admin ${change}, and ${isExit ? 'the return' : 'the next request'} restores nothing that is gone`, () => {
          const users = createUsers();
          return visit(switchApp(undefined, users), async ({ browser, context }) => {
            const ada = await adaAsBob(browser());
            const _csrf = (await ada.get('/csrf')).body;
            await apply('ada', users, context);
            if (isExit) await ada.post('/logout/impersonate', { form: { _csrf } });
            else expect(await me(ada)).to.eql({});
            expect(await me(ada)).to.eql(
              change === 'gets another role' ? { name: 'ada', authorities: [], factors: {} } : {},
            );
            expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.have.length(2);
          });
        });
      }
    }

    it("when the admin's session is expired during the switch", () =>
      visit(switchApp(), async ({ browser, context }) => {
        const ada = await logIn(browser(), 'ada');
        const [session] = await context.getBean(SessionRegistry).getAllSessions('ada');
        context.getBean(AuditEventRepository).add = () => session.expireNow();
        await impersonate(ada, 'bob');
        expect(await me(ada)).to.eql({});
      }));

    it('when the switch falls between the listing and the marking of a revocation', () =>
      visit(switchApp(), async ({ browser, context }) => {
        const ada = await logIn(browser(), 'ada');
        const store = context.getBean(SessionStore);
        const slow = {
          findByPrincipal: (name) => store.findByPrincipal(name),
          async expire(id) {
            slow.expire = async (later) => store.expire(later);
            expect((await impersonate(ada, 'bob')).status).to.equal(302);
            await store.expire(id);
          },
        };
        await new SessionRegistry(slow).expireAllSessions('ada');
        expect(await me(ada)).to.eql({});
      }));
  });
});
