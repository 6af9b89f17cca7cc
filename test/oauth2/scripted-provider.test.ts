import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { explain } from 'haricot/explain';
import { OAuth2ClientStarter, OAuth2UserService } from 'haricot/oauth2';
import { HttpSecurity, SecurityFilterChain } from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { Routes } from 'haricot/web';
import { Provider } from '../conformance/logins/provider.mjs';
import { HTML } from '../support/browser.js';
import { echo, securedApp, visit } from '../support/secured-app.js';
import { CLIENT } from './real-provider.js';

const DISCOVERY = '/.well-known/openid-configuration';
const BACK_CHANNEL = '/logout/connect/back-channel/acme';
const SECRET = 'acme+secret/1=';

describe('OAuth 2 login at a scripted provider', function () {
  this.timeout(30_000);
  let provider;
  before(async () => (provider = await new Provider().listen()));
  beforeEach(() => provider.play());
  after(() => provider.close());

  const registration = (id) => ({
    [`${CLIENT}.registration.${id}.client-id`]: 'acme-client',
    [`${CLIENT}.registration.${id}.client-secret`]: SECRET,
    [`${CLIENT}.provider.${id}.issuer-uri`]: provider.url,
  });

  function app(properties = {}, more = (http) => http) {
    const chain = (http) =>
      more(http)
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .oauth2Login()
        .oidcLogout((logout) => logout.backChannel())
        .build();
    const route = (req, res) =>
      req.path === '/authorities' ? res.json(req.authentication.authorities) : echo(req, res);
    return securedApp
      .withConfiguration(OAuth2ClientStarter)
      .withBean(Routes, () => route)
      .withBean(SecurityFilterChain, chain, { inject: [HttpSecurity] })
      .withProperties({ ...registration('acme'), ...properties });
  }

  async function callbackFor(visitor) {
    const { location } = await visitor.get('/oauth2/authorization/acme', HTML);
    const back = new URL((await fetch(location, { redirect: 'manual' })).headers.get('location'));
    return back.pathname + back.search;
  }
  const logIn = async (visitor) => visitor.get(await callbackFor(visitor), HTML);
  const announce = async (visitor, logout_token) =>
    (await visitor.post(BACK_CHANNEL, { form: { logout_token } })).status;
  const requestsTo = (path) => provider.received.filter((each) => each.path === path);

  it('is explained without the client secret', () =>
    visit(app(), async ({ context }) => {
      expect(JSON.stringify(await explain(context)))
        .to.include(provider.url)
        .and.include('OAuth2LoginAuthenticationFilter')
        .and.not.include(SECRET);
    }));

  it('is traced without spending a callback or a logout token', () =>
    visit(app(), async ({ browser, context }) => {
      const ada = browser();
      const path = await callbackFor(ada);
      const headers = { cookie: [...ada.cookies].map((cookie) => cookie.join('=')).join('; ') };
      provider.play();
      expect((await trace(context, { path: '/oauth2/authorization/acme' })).answer.status).to.equal(302);
      expect((await trace(context, { path, headers })).answer.status).to.equal(302);
      expect(provider.received).to.deep.equal([]);
      expect((await ada.get(path)).location).to.equal('/');

      const token = provider.logoutToken({ sub: 'sub-ada' });
      await trace(context, { method: 'POST', path: `${BACK_CHANNEL}?logout_token=${token}` });
      expect((await ada.get('/')).status).to.equal(200);
      await announce(browser(), token);
      expect((await ada.get('/')).status).to.equal(302);
    }));

  for (const refuses of [false, true]) {
    it(`obeys a session limit that ${refuses ? 'refuses the new login' : 'ends the old session'}`, () => {
      const limited = (http) => http.sessionManagement((s) => s.maximumSessions(1).maxSessionsPreventsLogin(refuses));
      return visit(app({}, limited), async ({ browser }) => {
        const visitors = [browser(), browser()];
        for (const visitor of visitors) await logIn(visitor);
        const pages = await Promise.all(visitors.map((visitor) => visitor.get('/')));
        expect(pages.map(({ body }) => body === 'GET / sub-ada')).to.deep.equal([refuses, !refuses]);
      });
    });
  }

  it('refuses a callback in another browser or at another registration', () =>
    visit(app(registration('other')), async ({ browser }) => {
      const ada = browser();
      const path = await callbackFor(ada);
      expect((await browser().get(path)).location).to.equal('/login?provider-expired');
      expect((await ada.get(path.replace('/acme?', '/other?'))).location).to.equal('/login?provider-expired');
      expect(requestsTo('/token')).to.deep.equal([]);
      expect((await ada.get(path)).location).to.equal('/');
    }));

  it('refuses an unverified email address as a name', () =>
    visit(app({ [`${CLIENT}.provider.acme.user-name-attribute`]: 'email' }), async ({ browser }) => {
      for (const email_verified of [false, 'false', true, null]) {
        provider.play({ userInfo: { email_verified } });
        const expected = String(email_verified) === 'false' ? '/login?provider-error' : '/';
        expect((await logIn(browser())).location).to.equal(expected);
      }
    }));

  it("does not split an OpenID provider's scope at a comma", () =>
    visit(app(), async ({ browser }) => {
      const ada = browser();
      provider.play({ tokens: { scope: 'openid project:mine,admin' } });
      await logIn(ada);
      expect(JSON.parse((await ada.get('/authorities')).body))
        .to.include('SCOPE_project:mine,admin')
        .and.not.include('SCOPE_admin');
    }));

  it('warns of namesakes at two providers, unless a user service names the users', async () => {
    const two = app(registration('other'));
    const warns = (runner, expected) =>
      visit(runner, ({ log }) => expect(JSON.stringify(log).includes('OAuth2UserService')).to.equal(expected));
    await warns(app(), false);
    await warns(two, true);
    await warns(
      two.withBean(OAuth2UserService, () => ({ loadUser: ({ user }) => user })),
      false,
    );
  });

  it('does not log a malformed access token', () =>
    visit(app(), async ({ browser, log }) => {
      provider.play({ tokens: { access_token: 'top-secret\nrest' } });
      expect((await logIn(browser())).location).to.equal('/login?provider-error');
      expect(JSON.stringify(log)).not.to.include('top-secret');
    }));

  it('refuses a logout token whose jti is not a string', () =>
    visit(app(), async ({ browser }) => {
      expect(await announce(browser(), provider.logoutToken({ sub: 'sub-ada', jti: { toString: 1 } }))).to.equal(400);
    }));

  it('limits the fetches of keys while they fail', () =>
    visit(app(), async ({ browser }) => {
      provider.play({ fail: { '/jwks': 500 } });
      const token = provider.logoutToken({ sub: 'sub-ada' });
      for (let i = 0; i < 12; i++) expect(await announce(browser(), token)).to.equal(400);
      expect(requestsTo('/jwks')).to.have.length(5);
      provider.play();
      expect((await logIn(browser())).location).to.equal('/');
    }));

  it('limits discovery while it fails', () => {
    provider.play({ fail: { [DISCOVERY]: 500 } });
    return visit(app(), async ({ browser }) => {
      for (let i = 0; i < 12; i++) expect((await browser().get('/oauth2/authorization/acme')).status).to.equal(503);
      expect(requestsTo(DISCOVERY)).to.have.length(5);
    });
  });

  describe('that hangs', () => {
    // Under /body it sends the headers and the start of a body.
    const server = createServer((req, res) => {
      if (req.url === '/body') res.writeHead(200, { 'content-type': 'application/json' }).write('{');
    });
    const hanging = (name, path) =>
      app({
        [`${CLIENT}.timeout`]: '1s',
        [`${CLIENT}.provider.acme.${name}`]: `http://127.0.0.1:${server.address().port}${path}`,
      });
    before(() => once(server.listen(0, '127.0.0.1'), 'listening'));
    after(() => server.close().closeAllConnections());

    it('at discovery gives a page and a log line', () =>
      visit(hanging('issuer-uri', ''), async ({ browser, log }) => {
        const page = await browser().get('/oauth2/authorization/acme', HTML);
        expect(page.status).to.equal(503);
        expect(page.body).to.include('acme is not available');
        expect(JSON.stringify(log)).to.match(/is not available: .*timed out/);
      }));

    for (const [name, path] of [
      ['token-uri', '/'],
      ['token-uri', '/body'],
      ['jwk-set-uri', '/'],
      ['user-info-uri', '/body'],
    ]) {
      it(`at the ${name}${path === '/body' ? ', within the body,' : ''} gives a page and a log line`, () =>
        visit(hanging(name, path), async ({ browser, log }) => {
          const ada = browser();
          expect((await ada.get((await logIn(ada)).location, HTML)).body).to.include('The provider could not complete');
          expect(log.join('\n')).to.match(/WARN A login at .* failed: .*timeout/);
        }));
    }
  });
});
