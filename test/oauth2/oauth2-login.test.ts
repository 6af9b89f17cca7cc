import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { DataStarter } from 'haricot/data';
import {
  ClientRegistrationRepository,
  mockOAuth2Login,
  OAuth2AuthorizedClientManager,
  OAuth2ClientStarter,
  OAuth2UserService,
} from 'haricot/oauth2';
import {
  FactorRequiredException,
  pendingLogin,
  User,
  UserDetailsService,
  UsernamePasswordAuthenticationFilter,
} from 'haricot/security';
import { mockSecurity } from 'haricot/security/test';
import { HTML } from '../support/browser.js';
import { securedApp, visit } from '../support/secured-app.js';
import { CLIENT, useRealProvider } from './real-provider.js';

describe('OAuth 2 login', function () {
  this.timeout(30_000);
  const provider = useRealProvider();
  const starter = securedApp.withConfiguration(OAuth2ClientStarter);
  const google = {
    [`${CLIENT}.registration.google.client-id`]: 'id',
    [`${CLIENT}.registration.google.client-secret`]: 'secret',
  };

  it('says what to import when only the properties are there', () =>
    visit(securedApp.withProperties(google), ({ log }) =>
      expect(JSON.stringify(log)).to.contain("OAuth2ClientStarter from 'haricot/oauth2'"),
    ));

  it('leaves the generated user alone without a registration', () =>
    visit(starter, ({ context }) => expect(context.containsBean(UserDetailsService)).to.equal(true)));

  it('has a preset for Google', () =>
    visit(starter.withProperties(google), async ({ browser, log }) => {
      expect((await browser().get('/oauth2/authorization/google')).location).to.match(
        /^https:\/\/accounts\.google\.com\/.*nonce=/,
      );
      expect(JSON.stringify(log)).not.to.match(/generated|client-id/);
    }));

  it("prefers the app's ClientRegistrationRepository, which has the presets too", () => {
    const repository = () =>
      new ClientRegistrationRepository({ registrationId: 'github', clientId: 'id', clientSecret: 'secret' });
    return visit(
      starter.withProperties(google).withBean(ClientRegistrationRepository, repository),
      async ({ browser }) => {
        expect((await browser().get('/login', HTML)).body)
          .to.contain('GitHub')
          .and.not.contain('Google');
        expect((await browser().get('/oauth2/authorization/github')).location).to.match(
          /^https:\/\/github\.com\/.*scope=read%3Auser/,
        );
      },
    );
  });

  it('names what a registration lacks', () => {
    const create = (fields) => () =>
      new ClientRegistrationRepository({ registrationId: 'acme', clientId: 'id', ...fields });
    expect(create({ clientId: '' })).to.throw('has no client id');
    expect(create({})).to.throw('has no endpoints');
    expect(create({ issuerUri: 'acme' })).to.throw('invalid issuerUri');
    expect(create({ issuerUri: provider.url, scope: ['email'] })).to.throw('cannot tell who logged in');
  });

  it('starts while the provider is down, says so, and recovers', () => {
    provider.isDown = true;
    return visit(provider.app(), async ({ browser, url, log }) => {
      const page = await browser().get('/oauth2/authorization/acme', HTML);
      expect(page.status).to.equal(503);
      expect(page.body).to.contain('acme is not available');
      expect(JSON.stringify(log)).to.contain('status 503');
      provider.isDown = false;
      await provider.admit(url);
      expect((await provider.logIn(browser())).location).to.equal('/');
    });
  });

  it('explains a provider that fails during a login', () =>
    visit(provider.app(), async ({ browser, url }) => {
      await provider.admit(url);
      const ada = browser();
      const callback = await provider.callbackFor(ada);
      provider.isDown = true;
      expect((await ada.get((await ada.get(callback)).location, HTML)).body).to.contain(
        'The provider could not complete',
      );
    }));

  it("logs in the user service's user, unless the account is disabled", () => {
    const loadUser = ({ user }) =>
      User.withUsername(`local-${user.name}`)
        .password('{noop}x')
        .roles('USER')
        .disabled(user.name === 'bob')
        .build();
    return visit(
      provider.app().withBean(OAuth2UserService, () => ({ loadUser })),
      async ({ browser, url }) => {
        await provider.admit(url, 600);
        const ada = browser();
        await provider.logIn(ada);
        expect((await ada.get('/')).body).to.equal('GET / local-ada');
        expect((await ada.get('/access-token')).body).to.equal(provider.issued[0].access_token);
        expect((await provider.logIn(browser(), 'bob')).location).to.equal('/login?error');
      },
    );
  });

  it("gives a session's next user their own token", () =>
    visit(provider.app(), async ({ browser, url }) => {
      await provider.admit(url, 600);
      const shared = browser();
      for (const name of ['ada', 'bob']) await provider.logIn(shared, name);
      expect((await shared.get('/access-token')).body).to.equal(provider.issued[1].access_token);
    }));

  it('keeps the token of a login that waits for a further factor', () => {
    const secondFactor = async (req, res, next) => {
      if (req.path !== '/factor') return next();
      await req.login(await pendingLogin(req));
      res.end();
    };
    const step = (login, { req }) => {
      if (login.name === 'bob' && req.path !== '/factor') throw new FactorRequiredException('/factor');
    };
    const app = provider.app((http) =>
      http.addLoginStep(step).addFilterBefore(secondFactor, UsernamePasswordAuthenticationFilter),
    );
    return visit(app, async ({ browser, url }) => {
      await provider.admit(url, 600);
      const shared = browser();
      await provider.logIn(shared, 'ada');
      expect((await provider.logIn(shared, 'bob')).location).to.equal('/factor');
      await shared.get('/factor');
      expect((await shared.get('/access-token')).body).to.equal(provider.issued[1].access_token);
    });
  });

  it('responds 503 while a refresh is impossible, and asks for a login once it is refused', () =>
    visit(provider.app(), async ({ browser, url }) => {
      await provider.admit(url, 1);
      const ada = browser();
      await provider.logIn(ada);
      await sleep(1100);
      provider.isDown = true;
      expect((await ada.get('/access-token')).status).to.equal(503);
      provider.isDown = false;
      // Revokes the grant: its refresh token is used a second time.
      const form = {
        grant_type: 'refresh_token',
        refresh_token: provider.issued[0].refresh_token,
        client_id: 'app',
        client_secret: 'app-secret',
      };
      await fetch(`${provider.url}/token`, { method: 'POST', body: new URLSearchParams(form) });
      expect((await ada.get('/access-token', HTML)).location).to.equal('/oauth2/authorization/acme');
    }));

  it("takes a mock login, and the app's own token manager", () =>
    visit(
      provider
        .app()
        .withBean(OAuth2AuthorizedClientManager, () => ({ getAccessToken: async (req) => `for ${req.user.name}` })),
      async ({ browser, context }) => {
        const headers = mockSecurity(context).headers({ user: mockOAuth2Login({ name: 'ada' }) });
        expect((await browser().get('/access-token', { headers })).body).to.equal('for ada');
      },
    ));

  describe('in two apps that share a store', () => {
    let folder;
    beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'haricot-oauth2-'))));
    afterEach(() => rmSync(folder, { recursive: true }));

    function inBoth(test) {
      const app = provider
        .app((http) => http.oidcLogout((logout) => logout.backChannel()))
        .withConfiguration(DataStarter)
        .withProperties({
          'session.store': 'database',
          'datasource.url': `sqlite:${join(folder, 'app.db')}`,
          'logging.level.root': 'debug',
        });
      return visit(app, (one) =>
        visit(app, async (two) => {
          await provider.admit(one.url, 4);
          const at = (side, { cookies }) => {
            const twin = side.browser();
            for (const cookie of cookies) twin.cookies.set(...cookie);
            return twin;
          };
          return test(one, two, at);
        }),
      );
    }

    it('redeems a callback once', () =>
      inBoth(async (one, two, at) => {
        const ada = one.browser();
        const callback = await provider.callbackFor(ada);
        const pages = await Promise.all([one, two].map((side) => at(side, ada).get(callback)));
        expect(pages.map(({ location }) => location)).to.have.members(['/', '/login?provider-expired']);
      }));

    it('refreshes once for parallel requests, and shows no token to the store, the user object or the log', () =>
      inBoth(async (one, two, at) => {
        const ada = one.browser();
        await provider.logIn(ada);
        await sleep(2100);
        const pages = await Promise.all(
          [one, two, one, two, one, two].map((side) => at(side, ada).get('/access-token')),
        );
        expect(provider.issued).to.have.length(2);
        for (const { body } of pages) expect(body).to.equal(provider.issued[1].access_token);

        const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'latin1'));
        const visible = [files, (await ada.get('/user')).body, JSON.stringify([one.log, two.log])].join();
        expect(visible.includes('oauth2.grant')).to.equal(true);
        const tokens = provider.issued.flatMap((each) => [each.access_token, each.refresh_token, each.id_token]);
        expect(tokens.filter((token) => visible.includes(token))).to.deep.equal([]);
      }));

    it('ends a session by back channel, for a valid token only, and only once', () =>
      inBoth(async (one, two) => {
        const ada = one.browser();
        const announce = async (logout_token) =>
          (await two.browser().post('/logout/connect/back-channel/acme', { form: { logout_token } })).status;
        await provider.logIn(ada);
        const wrong = [{ aud: 'other' }, { nonce: 'n' }, { events: {} }, { sub: undefined }].map((claims) =>
          provider.logoutToken({ sub: 'ada', ...claims }),
        );
        for (const token of [...(await Promise.all(wrong)), provider.issued[0].id_token, 'junk'])
          expect(await announce(token)).to.equal(400);
        expect((await ada.get('/')).status).to.equal(200);

        const token = await provider.logoutToken({ sub: 'ada' });
        expect(await announce(token)).to.equal(200);
        expect((await ada.get('/')).status).to.equal(302);
        await provider.logIn(ada);
        await announce(token);
        expect((await ada.get('/')).status).to.equal(200);
      }));
  });
});
