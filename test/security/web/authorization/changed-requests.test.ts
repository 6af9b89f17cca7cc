import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import express, { Router } from 'express';
import { defineBean, Order } from 'haricot';
import { HttpSecurity, secure, SecurityFilterChain, UserDetailsService, WebSecurityCustomizer } from 'haricot/security';
import { Middleware } from 'haricot/web';
import methodOverride from 'method-override';
import request from 'supertest';
import { appWith, echo, user, usersOf, visit } from '../../../support/secured-app.js';

const BOB = { basic: 'bob:bob-pw' };
const ADA = { basic: 'ada:ada-pw' };
const noCsrf = (http) => http.csrf((csrf) => csrf.disable());
const rules = (http, deleting = (url) => url.hasRole('ADMIN')) =>
  http
    .httpBasic()
    .authorizeHttpRequests((all) => deleting(all.requestMatchers('DELETE', '/staff/**')).anyRequest().authenticated());
const adminsDelete = (http) => rules(noCsrf(http));
const asTyped = (req, res, next) => ((req.method = req.query._method ?? req.method), next());

async function statuses(browser, path = '/staff/7?_method=DELETE') {
  const [bob, ada] = [await browser().post(path, BOB), await browser().post(path, ADA)];
  return [bob.status, ada.status, ada.body];
}
const ONLY_ADA = [403, 200, 'DELETE /staff/7 ada'];

describe('a method that is changed after security', () => {
  const overrides = {
    'method-override': methodOverride('_method'),
    'a function that waits first': (req, res, next) => setImmediate().then(() => asTyped(req, res, next)),
  };
  for (const [name, override] of Object.entries(overrides)) {
    it(`meets the rules again: ${name}`, () =>
      visit(
        appWith([adminsDelete]).withBean(Middleware, () => override),
        async ({ browser }) => {
          expect(await statuses(browser)).to.eql(ONLY_ADA);
          expect((await browser().post('/staff/7', BOB)).body).to.equal('POST /staff/7 bob');
        },
      ));
  }

  for (const order of [-300, 0]) {
    it(`does so in lower case, which Express routes alike, at order ${order}`, () =>
      visit(
        appWith([adminsDelete]).withBean(Middleware, () => asTyped, { annotations: [Order(order)] }),
        async ({ browser }) => expect(await statuses(browser, '/staff/7?_method=delete')).to.eql(ONLY_ADA),
      ));
  }

  it('does so within a mounted router, whose handler still sees its own path', () => {
    const staff = Router().use(methodOverride('_method')).delete('/:id', echo);
    return visit(appWith([adminsDelete], Router().use('/staff', staff)), async ({ browser }) =>
      expect(await statuses(browser)).to.eql([403, 200, 'DELETE /7 ada']),
    );
  });

  it('waits for an async rule', () => {
    const chain = (http) => rules(noCsrf(http), (url) => url.access(({ name }) => setImmediate(name === 'ada')));
    return visit(appWith([chain], Router().use(asTyped)), async ({ browser }) =>
      expect(await statuses(browser)).to.eql(ONLY_ADA),
    );
  });

  it('meets the chain for the new method, also if the first was ignored', () => {
    const deleting = (http) => adminsDelete(http.securityMatcher('DELETE', '/staff/**'));
    const app = appWith([deleting, adminsDelete], Router().use(asTyped));
    const ignoring = app.withBean(
      WebSecurityCustomizer,
      () => (web) => web.ignoring().requestMatchers('POST', '/staff/**'),
    );
    return Promise.all(
      [app, ignoring].map((each) =>
        visit(each, async ({ browser }) => expect(await statuses(browser)).to.eql(ONLY_ADA)),
      ),
    );
  });

  it('needs a CSRF token if it changes state', () =>
    visit(appWith([(http) => rules(http).formLogin()], Router().use(asTyped)), async ({ browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      expect((await ada.get('/staff/7?_method=DELETE')).status).to.equal(403);
      const form = { _csrf: await ada.csrfToken() };
      expect((await ada.post('/staff/7?_method=DELETE', { form })).body).to.equal('DELETE /staff/7 ada');
    }));

  it("gets the chain's page for a denial", () => {
    const chain = (http) => adminsDelete(http).exceptionHandling((handling) => handling.accessDeniedPage('/denied'));
    return visit(appWith([chain], Router().use('/staff', asTyped)), async ({ browser }) => {
      expect(await browser().post('/staff/7?_method=DELETE', BOB)).to.include({
        status: 403,
        body: 'DELETE /denied bob',
      });
    });
  });

  it('does not check the password a second time', () => {
    let lookUps = 0;
    const users = { loadUserByUsername: (name) => (lookUps++, user(name, 'ADMIN')) };
    const chain = (http) => adminsDelete(http).userDetailsService(users);
    return visit(appWith([chain], Router().use(asTyped)), async ({ browser }) => {
      expect([(await browser().post('/staff/7?_method=DELETE', ADA)).status, lookUps]).to.eql([200, 1]);
    });
  });

  it('meets the rules in an Express app that mounts security under a prefix', async () => {
    const security = await secure(
      [
        defineBean(UserDetailsService, () => usersOf(user('ada', 'ADMIN'), user('bob', 'USER'))),
        defineBean(SecurityFilterChain, (http) => adminsDelete(http).build(), { inject: [HttpSecurity] }),
      ],
      { properties: { 'logging.level.root': 'off' } },
    );
    const app = express().use('/app', security).use(methodOverride('_method')).delete('/app/staff/:id', echo);
    const send = (name) => request(app).post('/app/staff/7?_method=DELETE').auth(name, `${name}-pw`);
    expect([(await send('bob')).status, (await send('ada')).text]).to.eql([403, 'DELETE /app/staff/7 ada']);
    await security.close();
  });
});

describe('a path that is rewritten after security', () => {
  const chain = (http) =>
    http
      .httpBasic()
      .authorizeHttpRequests((all) => all.requestMatchers('/admin/**').hasRole('ADMIN').anyRequest().authenticated());
  const stripLanguage = (req, res, next) => ((req.url = req.url.replace(/^\/en\//, '/')), next());
  const routes = Router().use(stripLanguage).use('/admin', Router().get('/{*rest}', echo));

  it('draws one warning if it passes by a rule', () =>
    visit(appWith([chain], routes), async ({ browser, log }) => {
      for (const path of ['/admin', '/admin/x', '/en/about']) await browser().get(path, ADA);
      expect(String(log)).not.to.include('req.url');
      for (const path of ['/en/admin/secret-1', '/en/admin/secret-2']) await browser().get(path, BOB);
      expect(String(log).match(/req\.url.*\/admin\/\*\*: hasRole/g)).to.have.length(1);
      expect(String(log)).not.to.include('secret');
    }));
});
