import { expect } from 'chai';
import express from 'express';
import { DataStarter } from 'haricot/data';
import { Authentication, CsrfFilter, DaoAuthenticationProvider, JwtDecoder, User } from 'haricot/security';
import {
  MapPublicKeyCredentialUserEntityRepository,
  MapUserCredentialRepository,
  MockPasskey,
  PublicKeyCredentialUserEntityRepository,
  UserCredentialRepository,
} from 'haricot/webauthn';
import { HTML } from '../support/browser.js';
import { failureOf } from '../support/data-sources.js';
import { appWith, usersOf, visit } from '../support/secured-app.js';
import { useSqlite } from '../support/services.js';
import { call, enrol, optionsTo, ORIGIN, passkeyApp, register, signIn } from './passkey-app.js';

describe('passkeys', function () {
  this.timeout(30_000);

  describe('logging in', () => {
    it('returns to the saved page, also behind a body parser', () =>
      visit(
        passkeyApp((http) => http.addFilterBefore(express.json(), CsrfFilter)),
        async ({ browser }) => {
          const [passkey, visitor] = [await enrol(browser(), 'ada'), browser()];
          await visitor.get('/notes?page=2', HTML);
          const { redirectUrl } = JSON.parse((await signIn(visitor, passkey)).body);
          expect(redirectUrl).to.match(/^\/notes\?page=2/);
          expect((await visitor.get('/notes')).body).to.equal('GET /notes ada');
        },
      ));

    it('accepts a challenge once, in a race too, and only in its own session', () =>
      visit(
        passkeyApp((http) => http.csrf((csrf) => csrf.disable())),
        async ({ browser }) => {
          const [ada, visitor, other, passkey] = [browser(), browser(), browser(), new MockPasskey(ORIGIN)];
          const options = async (client, what) => JSON.parse((await client.post(`/webauthn/${what}/options`)).body);
          await ada.post('/login', { form: { username: 'ada', password: 'ada-pw' } });
          await ada.post('/webauthn/register', { json: passkey.register(await options(ada, 'register')) });
          const json = passkey.authenticate(await options(visitor, 'authenticate'));
          await options(other, 'authenticate');
          expect((await other.post('/login/webauthn', { json })).status).to.equal(401);
          const race = await Promise.all([1, 2, 3].map(() => visitor.post('/login/webauthn', { json })));
          expect(race.map(({ status }) => status).sort()).to.eql([200, 401, 401]);
        },
      ));

    it('keeps the challenge of an earlier tab open', () =>
      visit(passkeyApp(), async ({ browser }) => {
        const [passkey, visitor] = [await enrol(browser(), 'ada'), browser()];
        const first = await optionsTo(visitor, 'authenticate');
        await optionsTo(visitor, 'authenticate');
        expect((await call(visitor, 'POST', '/login/webauthn', passkey.authenticate(first))).status).to.equal(200);
      }));

    it('refuses a counter that does not grow, and warns', () =>
      visit(passkeyApp(), async ({ browser, log }) => {
        const passkey = await enrol(browser(), 'ada');
        const statuses = [];
        for (passkey.signatureCount of [0, 0, 5, 5, 4, 0, 6]) statuses.push((await signIn(browser(), passkey)).status);
        expect(statuses).to.eql([200, 200, 200, 401, 401, 401, 200]);
        expect(JSON.stringify(log)).to.include('its counter did not grow');
      }));

    it('can demand user verification', () =>
      visit(
        passkeyApp((http) => http.webAuthn((passkeys) => passkeys.userVerification('required'))),
        async ({ browser }) => {
          const passkey = Object.assign(await enrol(browser(), 'ada'), { userVerified: false });
          expect((await signIn(browser(), passkey)).status).to.equal(401);
        },
      ));

    it('refuses malformed bodies without a server error', () =>
      visit(passkeyApp(), async ({ browser }) => {
        const ada = browser();
        const { id } = await enrol(ada, 'ada');
        const { challenge } = await optionsTo(ada, 'authenticate');
        const clientDataJSON = Buffer.from(JSON.stringify({ challenge, origin: ORIGIN })).toString('base64url');
        const partial = { id, response: { clientDataJSON } };
        for (const json of [undefined, null, [], 'x', { id: {} }, { id, response: 1 }, partial, 'x'.repeat(99_000)]) {
          expect((await call(ada, 'POST', '/login/webauthn', json)).status).to.equal(401);
          const body = { publicKey: { label: 'a', credential: json } };
          expect((await call(ada, 'POST', '/webauthn/register', body)).status).to.equal(400);
        }
      }));

    it('refuses deeply nested JSON that a body parser has read', () =>
      visit(
        passkeyApp((http) => http.addFilterBefore(express.json(), CsrfFilter)),
        async ({ browser }) => {
          const ada = browser();
          await enrol(ada, 'ada');
          const headers = { 'content-type': 'application/json', 'x-csrf-token': await ada.csrfToken() };
          const body = '['.repeat(25_000) + ']'.repeat(25_000);
          expect((await ada.post('/webauthn/register', { headers, body })).status).to.equal(400);
          expect((await ada.post('/login/webauthn', { headers, body })).status).to.equal(401);
        },
      ));

    it('refuses another origin, another rpId and the user handle of another user', () =>
      visit(passkeyApp(), async ({ browser }) => {
        const [bob, visitor] = [browser(), browser()];
        const passkey = await enrol(browser(), 'ada');
        await enrol(bob, 'bob');
        const statusOf = async (json) => (await call(visitor, 'POST', '/login/webauthn', json)).status;
        const assertion = async (changes = {}) =>
          passkey.authenticate({ ...(await optionsTo(visitor, 'authenticate')), ...changes });

        expect(await statusOf(await assertion({ rpId: 'example.com' }))).to.equal(401);
        const asBob = (await assertion()) as { response: { userHandle: string } };
        asBob.response.userHandle = (await optionsTo(bob, 'register')).user.id;
        expect(await statusOf(asBob)).to.equal(401);
        passkey.origin = 'http://localhost.example.com';
        expect(await statusOf(await assertion())).to.equal(401);
        passkey.origin = ORIGIN;
        expect(await statusOf(await assertion())).to.equal(200);
      }));

    it('counts toward the session limit', () =>
      visit(
        passkeyApp((http) => http.sessionManagement((s) => s.maximumSessions(1).maxSessionsPreventsLogin(true))),
        async ({ browser }) => {
          const ada = browser();
          const passkey = await enrol(ada, 'ada');
          expect((await signIn(browser(), passkey)).status).to.equal(401);
          await ada.logout();
          expect((await signIn(browser(), passkey)).status).to.equal(200);
        },
      ));
  });

  describe('managing', () => {
    it('lets only the owner delete a passkey', () =>
      visit(passkeyApp(), async ({ browser }) => {
        const [ada, bob] = [browser(), browser()];
        const passkey = await enrol(ada, 'ada');
        await enrol(bob, 'bob');
        const path = `/webauthn/register/${passkey.id}`;
        expect((await call(bob, 'DELETE', path)).status).to.equal(403);
        expect((await call(bob, 'POST', `${path}/delete`)).status).to.equal(403);
        expect((await signIn(browser(), passkey)).status).to.equal(200);
        expect((await call(ada, 'DELETE', path)).status).to.equal(204);
        expect((await signIn(browser(), passkey)).status).to.equal(401);
      }));

    it('shows a label as text, and refuses an unfit one', () =>
      visit(passkeyApp(), async ({ browser }) => {
        const ada = browser();
        await enrol(ada, 'ada', '<b>"mine"');
        expect((await ada.get('/webauthn/register', HTML)).body)
          .to.include('&lt;b&gt;')
          .and.not.include('<b>');
        for (const label of [' ', 'a\0b', 'x'.repeat(101)]) {
          expect((await register(ada, new MockPasskey(ORIGIN), label)).status).to.equal(400);
        }
      }));

    it('asks a remembered user to log in', () =>
      visit(
        passkeyApp((http) => http.rememberMe((remember) => remember.key('k'.repeat(40)).alwaysRemember(true))),
        async ({ browser }) => {
          const [ada, later] = [browser(), browser()];
          await ada.login('ada', 'ada-pw');
          later.cookies.set('remember-me', ada.cookies.get('remember-me'));
          expect((await later.get('/me')).body).to.equal('GET /me ada');
          expect((await later.get('/webauthn/register', HTML)).location).to.equal('/login');
          expect((await call(later, 'POST', '/webauthn/register/options')).status).to.equal(401);
        },
      ));

    class ProviderToken extends Authentication {}
    const twin = User.withUsername('ada').password('{noop}other-pw').roles('ADMIN').build();
    const namesakes = {
      'another user service': new DaoAuthenticationProvider(usersOf(twin)),
      'an identity provider': {
        supports: () => true,
        authenticate: () => new ProviderToken({ principal: { name: 'ada' }, authenticated: true }),
      },
    };
    for (const [source, provider] of Object.entries(namesakes)) {
      it(`refuses a namesake from ${source}`, () =>
        visit(
          passkeyApp((http) => http.authenticationProvider(provider)),
          async ({ browser }) => {
            const namesake = browser();
            await namesake.login('ada', 'other-pw');
            expect((await namesake.get('/me')).body).to.equal('GET /me ada');
            expect((await call(namesake, 'POST', '/webauthn/register/options')).status).to.equal(403);
          },
        ));
    }

    it('refuses a bearer token', () =>
      visit(
        passkeyApp((http) => http.oauth2ResourceServer((server) => server.jwt())).withBean(JwtDecoder, () => ({
          decode: (tokenValue) => ({ tokenValue, headers: {}, claims: { sub: 'ada' }, subject: 'ada' }) as never,
        })),
        async ({ browser }) => {
          const headers = { authorization: 'Bearer abc' };
          expect((await browser().get('/me', { headers })).body).to.equal('GET /me ada');
          expect((await browser().post('/webauthn/register/options', { headers })).status).to.equal(403);
        },
      ));
  });

  describe('configuration', () => {
    const sqlite = useSqlite();
    const withoutStarter = (customizer) => appWith([(http) => http.formLogin().webAuthn(customizer)]);

    it("backs off for the app's repositories", () => {
      const [owners, credentials] = [
        new MapPublicKeyCredentialUserEntityRepository(),
        new MapUserCredentialRepository(),
      ];
      const app = passkeyApp()
        .withBean(PublicKeyCredentialUserEntityRepository, () => owners, { name: 'owners' })
        .withBean(UserCredentialRepository, () => credentials, { name: 'credentials' });
      return visit(app, async ({ browser }) => {
        const { id } = await enrol(browser(), 'ada');
        expect(credentials.findByCredentialId(id).userEntityUserId).to.equal(owners.findByUsername('ada').id);
      });
    });

    it('works with a shared session store, and asks for the starter that this needs', async () => {
      const properties = { 'datasource.url': await sqlite.newDatabase(), 'session.store': 'database' };
      const shared = (app) => app.withConfiguration(DataStarter).withProperties(properties);
      await visit(shared(passkeyApp()), async ({ browser }) => {
        const visitor = browser();
        await signIn(visitor, await enrol(browser(), 'ada'));
        expect((await register(visitor, new MockPasskey(ORIGIN))).status).to.equal(200);
      });
      const failure = await failureOf(() => shared(withoutStarter((p) => p.rpId('localhost'))).start());
      expect(failure.message).to.include('@Import(WebAuthnStarter)');
    });

    for (const [problem, customizer] of Object.entries({
      'needs an rpId': () => {},
      'not a domain name': (passkeys) => passkeys.rpId('127.0.0.1'),
      'not a secure origin': (passkeys) => passkeys.rpId('example.com').allowedOrigins('https://example.com/'),
    })) {
      it(`does not start, and says "${problem}"`, async () => {
        expect((await failureOf(() => withoutStarter(customizer).start())).message).to.include(problem);
      });
    }
  });
});
