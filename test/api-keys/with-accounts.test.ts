import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import express from 'express';
import { Bean, Configuration } from 'haricot';
import { Accounts, EnableAccounts, MailSender } from 'haricot/accounts';
import { JwtEncoder, JwtEncoderStarter } from 'haricot/jwt-encoder';
import {
  AuthorizationFilter,
  DisabledException,
  HttpSecurity,
  secure,
  SecurityFilterChain,
  SessionCreationPolicy,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { TotpStarter } from 'haricot/totp';
import { accountsApp, ADA, Inbox, OTHER, PASSWORD, submit, visitAccounts, whoIs } from '../accounts/app.js';
import { Browser, HTML } from '../support/browser.js';
import { echo } from '../support/secured-app.js';
import { enrol } from '../totp/totp-app.js';
import { bearer, JSON_ONLY, PAGE, postJson } from './api-keys-app.js';

const NEW = 'lovelace@example.com';

const api = (http) =>
  http
    .securityMatcher('/api/**')
    .authorizeHttpRequests((rules) => rules.anyRequest().hasRole('USER'))
    .sessionManagement((sessions) => sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
    .apiKeys((keys) => keys.page(false));

const twoChains = (configure = (http) => http) =>
  accountsApp()
    .withBean(SecurityFilterChain, (http) => api(http).build(), { name: 'api', inject: [HttpSecurity] })
    .withBean(
      SecurityFilterChain,
      (http) =>
        configure(
          http
            .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
            .formLogin()
            .apiKeys(),
        ).build(),
      { name: 'pages', inject: [HttpSecurity] },
    );

const newKey = async (ada, name = 'CI') => (await postJson(ada, { name, scopes: ['ROLE_USER'] })).json.key;

/** Runs a test in which Ada is logged in and has a key. `use` gives the key's caller, or the status of its refusal. */
const withKey = (test, app = twoChains()) =>
  visitAccounts(app, async (visit) => {
    await visit.createAda();
    const ada = await visit.loggedIn();
    const key = await newKey(ada);
    const use = async (shown = key, path = '/api/me') => {
      const { status, body, headers } = await visit.browser().post(path, bearer(shown));
      expect(headers['set-cookie']).to.equal(undefined);
      return status === 200 ? body.split(' ')[2] : status;
    };
    return test({ ...visit, ada, key, use });
  });

describe('API keys with accounts', function () {
  this.timeout(30_000);

  it('are linked from the account, work on a stateless chain, and end at a reset', () =>
    withKey(async ({ ada, browser, key, resetLink, use }) => {
      expect((await ada.get('/account', HTML)).body).to.contain(`href="${PAGE}"`);
      expect(await use()).to.equal(ADA);
      for (const path of ['/account/delete', '/account/password']) expect(await use(key, path)).to.equal(403);
      await submit(browser(), await resetLink(), { password: OTHER });
      expect(await use()).to.equal(401);
    }));

  it('follow a change of address, and not the old address', () =>
    withKey(async ({ ada, createAda, inbox, use }) => {
      await submit(ada, '/account', { email: NEW }, '/account/email');
      await submit(ada, (await inbox.next(NEW)).path);
      await createAda();
      expect(await use()).to.equal(NEW);
    }));

  it('are refused while the account is disabled, and do not pass to a later owner', () =>
    withKey(async ({ accounts, createAda, use }) => {
      await accounts.setEnabled(ADA, false);
      expect(await use()).to.equal(401);
      await accounts.setEnabled(ADA, true);
      expect(await use()).to.equal(ADA);
      await accounts.delete(ADA);
      await createAda();
      expect(await use()).to.equal(401);
    }));

  for (const type of ['json', 'x-www-form-urlencoded']) {
    it(`are not created by a request whose ${type} body arrives after a reset`, () =>
      withKey(async ({ ada, browser, loggedIn, resetLink, url }) => {
        const token = await ada.csrfToken('/logout');
        const cookie = [...ada.cookies].map((pair) => pair.join('=')).join('; ');
        const headers = {
          cookie,
          'content-type': `application/${type}`,
          ...(type === 'json' && { 'x-csrf-token': token }),
        };
        const slow = request(url + PAGE, { method: 'POST', headers });
        const responded = once(slow, 'response');
        slow.flushHeaders();
        await sleep(100);
        await submit(browser(), await resetLink(), { password: OTHER });
        slow.end(type === 'json' ? '{"name":"late"}' : `name=late&_csrf=${encodeURIComponent(token)}`);
        (await responded)[0].resume();
        const owner = await loggedIn({ password: OTHER });
        expect(JSON.parse((await owner.get(PAGE, JSON_ONLY)).body).keys).to.eql([]);
      }));
  }

  it('do not become a session when a route logs their owner in', () => {
    const logins = {
      '/user': (req, done) => req.login(req.user, done),
      '/token': (req, done) => req.login(req.authentication, done),
      '/copy': (req, done) =>
        req.login(UsernamePasswordAuthenticationToken.authenticated(req.user, undefined, []), done),
    };
    const route = (req, res, next) =>
      logins[req.path] ? logins[req.path](req, (error) => (error ? next(error) : res.end())) : next();
    return withKey(
      async ({ browser, key }) => {
        for (const path of Object.keys(logins)) {
          const script = browser();
          const { status } = await script.post(path, bearer(key));
          expect([status, await whoIs(script)], path).to.eql([path === '/token' ? 200 : 401, undefined]);
        }
      },
      twoChains((http) => http.addFilterAfter(route, AuthorizationFilter)),
    );
  });

  it("stand for their creator's code on every chain, and pass the login steps that follow it", () => {
    let isBlocked = false;
    const block = () => {
      if (isBlocked) throw new DisabledException('Blocked');
    };
    const lastStep = { init: (http) => void http.addLoginStep(block), configure() {} };
    const app = twoChains((http) => http.totp().with(lastStep))
      .withConfiguration(TotpStarter)
      .withProperties({ 'security.totp.encryption-key': 'a key of more than thirty-two characters' });
    return withKey(async ({ ada, use }) => {
      await enrol(ada);
      const key = await newKey(ada, 'after');
      expect([await use(), await use(key), await use(key, '/me')]).to.eql([401, ADA, ADA]);
      isBlocked = true;
      expect(await use(key, '/me')).to.equal(401);
    }, app);
  });

  async function usesKeyUnderShop(context, browser) {
    await context.getBean(Accounts).create({ email: ADA, password: PASSWORD });
    const ada = browser();
    await submit(ada, '/shop/login', { username: ADA, password: PASSWORD });
    const { body } = await submit(ada, `/shop${PAGE}`, { name: 'CI' });
    const [key] = /hk_\w{64}/.exec(body);
    expect(body).to.contain(`href="/shop${PAGE}"`);
    expect((await browser().post('/shop/me', bearer(key))).body).to.contain(ADA);
    const [{ id }] = JSON.parse((await ada.get(`/shop${PAGE}`, JSON_ONLY)).body).keys;
    expect((await submit(ada, `/shop${PAGE}`, { id }, `/shop${PAGE}/revoke`)).location).to.equal(
      `/shop${PAGE}?revoked`,
    );
    expect((await browser().post('/shop/me', bearer(key))).status).to.equal(401);
  }

  it('work under a context path', () =>
    visitAccounts(twoChains().withProperties({ 'server.servlet.context-path': '/shop' }), ({ context, browser }) =>
      usesKeyUnderShop(context, browser),
    ));

  it('work with secure(), behind body parsers and under a prefix', async () => {
    @Configuration()
    @EnableAccounts()
    class Config {
      @Bean(MailSender)
      inbox() {
        return new Inbox();
      }

      @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
      chain(http) {
        return http
          .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
          .formLogin()
          .apiKeys()
          .build();
      }
    }
    const security = await secure(Config, { properties: { 'logging.level.root': 'error' } });
    const server = express()
      .use(express.json(), express.urlencoded())
      .use('/shop', security, echo)
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      await usesKeyUnderShop(security.context, () => new Browser(`http://127.0.0.1:${server.address().port}`));
    } finally {
      server.close();
      await security.context.close();
    }
  });

  it("leave the app's own tokens and the account pages working with the encoder's default chain", () =>
    visitAccounts(
      accountsApp().withConfiguration(JwtEncoderStarter),
      async ({ browser, context, createAda, loggedIn }) => {
        await createAda();
        const { tokenValue } = await context.getBean(JwtEncoder).encode({ claims: { sub: ADA } });
        expect((await browser().get('/me', bearer(tokenValue))).body).to.equal(`GET /me ${ADA}`);
        expect((await browser().get('/account', bearer(tokenValue))).status).to.equal(403);
        expect((await (await loggedIn()).get('/account', HTML)).status).to.equal(200);
      },
    ));
});
