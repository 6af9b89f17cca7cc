import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import express, { Router } from 'express';
import { ApiKeyRepository, ApiKeyService, InMemoryApiKeyRepository } from 'haricot/api-keys';
import { DataSource, DataStarter } from 'haricot/data';
import { explain } from 'haricot/explain';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import {
  AuditEventRepository,
  Authentication,
  credentialStoresOf,
  FreshLoginPolicy,
  HttpSecurity,
  InMemoryAuditEventRepository,
  InMemoryUserDetailsManager,
  JwtDecoder,
  RoleHierarchy,
  RoleHierarchyImpl,
  SecurityFilterChain,
  User,
  UserDetailsService,
} from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { TotpStarter } from 'haricot/totp';
import { Middleware, Routes } from 'haricot/web';
import { HTML } from '../support/browser.js';
import { failureOf } from '../support/data-sources.js';
import { appWith, securedApp, user, usersOf, visit } from '../support/secured-app.js';
import { SQL_SERVERS } from '../support/services.js';
import { enrol } from '../totp/totp-app.js';
import { bearer, JSON_ONLY, keysApp, keysChain, loggedIn, PAGE, postForm, postJson } from './api-keys-app.js';

const WRONG = `hk_${'0'.repeat(64)}`;
const issue = async (context, options = {}, owner = 'ada') =>
  context.getBean(ApiKeyService).create(owner, { name: 'CI', ...options });
const statusOf = async (browser, key, path = '/page') => (await browser().get(path, bearer(key))).status;

describe('API keys', function () {
  this.timeout(30_000);

  it('shows a key once, and revokes it, by forms and without the starter', () =>
    visit(appWith([keysChain()]), async ({ browser, log }) => {
      const ada = await loggedIn(browser);
      const created = await postForm(ada, { name: '<b>CI', scopes: 'ROLE_ADMIN', expiresInDays: '' });
      const [key] = /hk_\w{64}/.exec(created.body);
      expect(created.headers['cache-control']).to.contain('no-store');
      expect((await browser().get('/admin', bearer(key))).body).to.equal('GET /admin ada');
      const { body } = await ada.get(PAGE, HTML);
      expect(body).to.contain('&lt;b&gt;CI').and.contain('Never expires').and.contain('Last used').and.not.contain(key);
      await postForm(ada, { id: /name="id" value="([^"]+)/.exec(body)[1] }, `${PAGE}/revoke`);
      expect(await statusOf(browser, key)).to.equal(401);
      expect(JSON.stringify(log)).not.to.contain(key);
    }));

  it('takes either header with no CSRF token, sets no cookie, and ignores the query', () =>
    visit(keysApp(), async ({ browser, context }) => {
      const { key } = await issue(context);
      for (const options of [bearer(key), { headers: { 'x-api-key': key } }]) {
        const { body, headers } = await browser().post('/page', options);
        expect([body, headers['set-cookie']]).to.eql(['POST /page ada', undefined]);
      }
      expect((await browser().get(`/page?access_token=${key}&X-API-Key=${key}`)).status).to.equal(302);
    }));

  it("does not let a bad key skip a session's CSRF check", () =>
    visit(keysApp(), async ({ browser }) => {
      const ada = await loggedIn(browser);
      for (const options of [bearer(WRONG), bearer('other'), bearer(''), { headers: { 'x-api-key': '' } }]) {
        for (const path of ['/page', '/logout']) expect((await ada.post(path, options)).status).to.equal(401);
      }
      expect((await ada.get('/page')).status).to.equal(200);
    }));

  it("grants the key's scopes, and not those of a session or of Basic beside it", () =>
    visit(
      keysApp((http) => keysChain()(http).httpBasic()),
      async ({ browser, context }) => {
        const { key } = await issue(context, {}, 'bob');
        const ada = await loggedIn(browser);
        expect((await ada.get('/admin', bearer(key))).status).to.equal(403);
        expect((await ada.get('/admin')).status).to.equal(200);
        expect(
          (await browser().post('/admin', { basic: 'ada:ada-pw', headers: { 'x-api-key': key } })).status,
        ).to.equal(401);
      },
    ));

  it('follows the role hierarchy and the present state of the owner', () => {
    const users = new InMemoryUserDetailsManager([user('ada', 'ADMIN')]);
    const app = securedApp
      .withBean(UserDetailsService, () => users)
      .withBean(RoleHierarchy, () => RoleHierarchyImpl.fromHierarchy('ROLE_ADMIN > ROLE_USER'))
      .withBean(SecurityFilterChain, (http) => keysChain()(http).build(), { inject: [HttpSecurity] })
      .withBean(Routes, () => (req, res) => res.json(req.authentication.principal.authorities));
    return visit(app, async ({ browser }) => {
      const ada = await loggedIn(browser);
      const { key } = (await postJson(ada, { name: 'CI', scopes: ['ROLE_USER'] })).json;
      expect((await browser().get('/user', bearer(key))).body).to.equal('["ROLE_USER"]');
      expect(await statusOf(browser, key, '/admin')).to.equal(403);
      await users.updateUser(user('ada', 'GUEST'));
      expect(await statusOf(browser, key, '/user')).to.equal(403);
      expect((await postJson(ada, { name: 'late', scopes: ['ROLE_ADMIN'] })).status).to.equal(400);
      for (const state of ['disabled', 'accountLocked']) {
        await users.updateUser(User.withUserDetails(user('ada', 'ADMIN'))[state](true).build());
        expect(await statusOf(browser, key)).to.equal(401);
      }
      await users.deleteUser('ada');
      expect(await statusOf(browser, key)).to.equal(401);
    });
  });

  it('expires', () =>
    visit(keysApp(), async ({ browser, context }) => {
      const { key } = await issue(context, { expiresAt: new Date(Date.now() + 200) });
      await sleep(220);
      expect(await statusOf(browser, key)).to.equal(401);
    }));

  for (const parser of [false, true]) {
    it(`manages keys as JSON, ${parser ? 'with' : 'without'} a body parser`, () =>
      visit(
        parser ? keysApp().withBean(Middleware, () => express.json(), { order: -500 }) : keysApp(),
        async ({ browser }) => {
          const [ada, bob] = [await loggedIn(browser), await loggedIn(browser, 'bob')];
          const { status, json } = await postJson(ada, { name: 'CI', scopes: ['ROLE_ADMIN'], expiresInDays: 1 });
          const { key, ...shown } = json;
          expect(status).to.equal(201);
          expect(JSON.parse((await ada.get(PAGE, JSON_ONLY)).body)).to.eql({ keys: [shown], scopes: ['ROLE_ADMIN'] });
          expect((await postJson(bob, { id: json.id }, `${PAGE}/revoke`)).status).to.equal(404);
          expect((await postJson(ada, { id: json.id }, `${PAGE}/revoke`)).status).to.equal(204);
          expect(await statusOf(browser, key)).to.equal(401);
        },
      ));
  }

  it('explains a bad request, and creates nothing', () =>
    visit(keysApp(), async ({ browser, context }) => {
      const bob = await loggedIn(browser, 'bob');
      for (const fields of [
        { name: ' ' },
        { name: 'a\0' },
        { name: 'x'.repeat(101) },
        { name: {} },
        { scopes: ['ROLE_USER', 'ROLE_ADMIN'] },
        { scopes: {} },
        { expiresInDays: 0 },
        { expiresInDays: 1e99 },
        { expiresAt: 'soon' },
      ]) {
        const { status, json } = await postJson(bob, { name: 'CI', ...fields });
        expect([status, typeof json.message], JSON.stringify(fields)).to.eql([400, 'string']);
      }
      expect((await postForm(bob, { name: 'CI', scopes: 'ROLE_ADMIN' })).body)
        .to.contain('role="alert"')
        .and.contain('value="CI"');
      expect((await failureOf(() => issue(context, { scopes: ['ROLE_ADMIN'] }, 'bob'))).code).to.equal(
        'INVALID_API_KEY_REQUEST',
      );
      expect(await context.getBean(ApiKeyService).list('bob')).to.eql([]);
    }));

  it('lets no key and no namesake manage keys', () => {
    class Foreign extends Authentication {}
    const routes = Router().get('/switch', async (req, res) => {
      await req.login(new Foreign({ principal: { name: 'ada' }, authenticated: true }));
      res.end();
    });
    return visit(appWith([keysChain()], routes), async ({ browser }) => {
      const { key, id } = (await postJson(await loggedIn(browser), { name: 'CI' })).json;
      for (const path of [PAGE, `${PAGE}/revoke`]) {
        expect((await browser().post(path, { ...bearer(key), json: { name: 'next', id } })).status).to.equal(403);
      }
      const namesake = await loggedIn(browser, 'bob');
      await namesake.get('/switch');
      expect((await namesake.get(PAGE)).status).to.equal(403);
    });
  });

  it('needs a fresh login to create a key, but not to list them', () =>
    visit(
      keysApp().withBean(FreshLoginPolicy, () => new FreshLoginPolicy(0.01)),
      async ({ browser }) => {
        const ada = await loggedIn(browser);
        await sleep(20);
        expect((await ada.get(PAGE, HTML)).status).to.equal(200);
        expect((await postJson(ada, { name: 'CI' })).status).to.equal(401);
        expect((await postForm(ada, { name: 'CI' })).location).to.match(/^\/login/);
        expect((await ada.login('ada', 'ada-pw')).location).to.equal(PAGE);
      },
    ));

  it('works beside a resource server', () => {
    const decoder = { decode: (tokenValue) => ({ tokenValue, headers: {}, claims: { sub: 'robot' } }) };
    const app = keysApp((http) => keysChain()(http).oauth2ResourceServer((server) => server.jwt()));
    return visit(
      app.withBean(JwtDecoder, () => decoder),
      async ({ browser, context }) => {
        expect((await browser().get('/page', bearer((await issue(context)).key))).body).to.equal('GET /page ada');
        expect((await browser().get('/page', bearer('a.b.c'))).body).to.equal('GET /page robot');
        expect(await statusOf(browser, WRONG)).to.equal(401);
      },
    );
  });

  it('asks for a key in a chain with no other login', () => {
    const api = (http) =>
      http
        .securityMatcher('/api/**')
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .apiKeys();
    return visit(appWith([api, keysChain()]), async ({ browser }) => {
      expect((await browser().get('/api/x')).headers['www-authenticate']).to.equal('Bearer');
      const { key } = (await postJson(await loggedIn(browser), { name: 'CI' })).json;
      expect(await statusOf(browser, key, '/api/x')).to.equal(200);
    });
  });

  it('refuses to share keys between chains with different users', async () => {
    const other = (http) =>
      http
        .securityMatcher('/other/**')
        .userDetailsService(usersOf(user('ada')))
        .apiKeys();
    expect((await failureOf(() => keysApp(other, keysChain()).start())).message).to.contain('different users');
  });

  it('stands for the factors of the login that created it', () => {
    @EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_TOTP'] })
    class Factors {}
    const app = keysApp((http) => keysChain()(http).totp())
      .withConfiguration(TotpStarter)
      .withConfiguration(Factors)
      .withProperties({ 'security.totp.store': 'memory' });
    return visit(app, async ({ browser, context }) => {
      const { key: weak } = await issue(context, { name: 'weak' });
      const { status, headers } = await browser().get('/page', bearer(weak));
      expect([status, headers['set-cookie']]).to.eql([401, undefined]);
      const ada = await loggedIn(browser);
      expect((await postJson(ada, { name: 'half' })).status).not.to.equal(201);
      await enrol(ada);
      const { key } = (await postJson(ada, { name: 'CI' })).json;
      const response = await browser().post('/page', bearer(key));
      expect([response.body, response.headers['set-cookie']]).to.eql(['POST /page ada', undefined]);
      expect(await statusOf(browser, weak)).to.equal(401);
    });
  });

  it("backs off for the app's repository, writes the last use once, and responds with 503 while it fails", () => {
    const repository = new InMemoryApiKeyRepository();
    return visit(
      keysApp().withBean(ApiKeyRepository, () => repository),
      async ({ browser, context }) => {
        expect(context.getBeanProvider(ApiKeyRepository).definitions).to.have.length(1);
        const { key } = await issue(context);
        let writes = 0;
        const update = repository.update.bind(repository);
        repository.update = (...args) => (writes++, update(...args));
        await Promise.all([1, 2, 3].map(() => statusOf(browser, key)));
        expect(writes).to.equal(1);
        repository.findByHash = () => Promise.reject(new Error('down'));
        expect(await statusOf(browser, key)).to.equal(503);
      },
    );
  });

  it('shows in explain and trace, and a trace is not a use', () =>
    visit(keysApp(), async ({ context }) => {
      const { key } = await issue(context);
      const report = JSON.stringify(await explain(context));
      for (const text of ['apiKeyRepository', 'ApiKeyAuthenticationFilter', 'at most 25 keys'])
        expect(report).to.contain(text);
      const traced = JSON.stringify(await trace(context, { method: 'GET', path: '/page', ...bearer(key) }));
      expect(traced).to.contain('ApiKeyAuthenticationProvider').and.not.contain(key);
      expect((await context.getBean(ApiKeyService).list('ada'))[0].lastUsedAt).to.equal(null);
    }));

  it('is audited', () => {
    const audit = new InMemoryAuditEventRepository();
    return visit(
      keysApp().withBean(AuditEventRepository, () => audit),
      async ({ browser, context }) => {
        const { key, id } = await issue(context);
        await statusOf(browser, key);
        await context.getBean(ApiKeyService).revoke('ada', id);
        await statusOf(browser, key);
        const events = await audit.find();
        expect(events.map(({ type }) => type)).to.eql([
          'API_KEY_CREATED',
          'AUTHENTICATION_SUCCESS',
          'API_KEY_REVOKED',
          'AUTHENTICATION_FAILURE',
        ]);
        expect(JSON.stringify(events)).not.to.contain(key);
      },
    );
  });

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();

      it('stores hashes, and holds names, the limit and revocation across two apps', async () => {
        const app = keysApp(keysChain((keys) => keys.maxKeysPerUser(3)))
          .withConfiguration(DataStarter)
          .withProperties({ 'datasource.url': await server.newDatabase() });
        await visit(app, (one) =>
          visit(app, async (two) => {
            const race = async (...names) =>
              (await Promise.allSettled(names.map((name, i) => issue([one, two][i % 2].context, { name })))).flatMap(
                (each) => each.value ?? [],
              );
            const [{ key, id }, ...others] = await race('李 🔑', '李 🔑');
            expect(others).to.eql([]);
            expect(await statusOf(two.browser, key)).to.equal(200);
            expect(JSON.stringify(await one.context.getBean(DataSource)('api_keys'))).not.to.contain(key.slice(7));
            const service = one.context.getBean(ApiKeyService);
            const [listed] = await service.list('ada');
            expect([listed.name, listed.lastUsedAt instanceof Date]).to.eql(['李 🔑', true]);
            expect(await service.list('ADA')).to.eql([]);
            await race('a', 'b', 'c', 'd', 'e');
            expect((await service.list('ada')).length).to.be.at.most(3);

            const store = credentialStoresOf(one.context).find(({ page }) => page === PAGE);
            const { key: bobs } = await issue(one.context, { name: '李 🔑' }, 'bob');
            await store.renameUser('ada', 'bob');
            expect((await two.browser().get('/page', bearer(key))).body).to.equal('GET /page bob');
            expect(await statusOf(two.browser, bobs)).to.equal(401);
            await store.revokeAfterReset('bob', { ownerChanged: false });
            expect(await statusOf(two.browser, key)).to.equal(401);
            expect(await service.revoke('bob', id)).to.equal(false);
          }),
        );
      });
    });
  }
});
