import { mock } from 'node:test';
import { expect } from 'chai';
import { mockOAuth2Login } from 'haricot/oauth2';
import { AuthorizationFilter, InMemoryTokenRepository } from 'haricot/security';
import { TotpStarter } from 'haricot/totp';
import { MockPasskey, WebAuthnStarter } from 'haricot/webauthn';
import { HTML } from '../support/browser.js';
import { enrol, enter, nextCode } from '../totp/totp-app.js';
import { call, ORIGIN, register, signIn } from '../webauthn/passkey-app.js';
import { accountsApp, ADA, OTHER, PASSWORD, submit, visitAccounts, whoIs } from './app.js';

const NEW = 'lovelace@example.com';
const ROOT = 'root@example.com';
const CREDENTIAL_PAGES = ['/login/totp/setup', '/webauthn/register'];

const providerLogin = (req, res, next) =>
  req.path === '/provider' ? req.login(mockOAuth2Login({ name: ADA })).then(() => res.end(), next) : next();

const app = accountsApp((http) =>
  http
    .totp()
    .webAuthn((passkeys) => passkeys.rpId('localhost'))
    .switchUser()
    .addFilterBefore(providerLogin, AuthorizationFilter),
)
  .withConfiguration(TotpStarter, WebAuthnStarter)
  .withProperties({ 'security.totp.encryption-key': 'a key of more than thirty-two characters' });

/** Runs a test in which Ada is logged in, and has a passkey and an authenticator app. */
function withEnrolledAda(test) {
  return visitAccounts(app, async (visit) => {
    await visit.createAda();
    const ada = await visit.loggedIn();
    const passkey = new MockPasskey(ORIGIN);
    expect((await register(ada, passkey)).status).to.equal(200);
    return test({ ...visit, ada, passkey, ...(await enrol(ada)) });
  });
}

async function signUp({ browser, inbox }, password) {
  const visitor = browser();
  await submit(visitor, '/signup', { email: ADA, password });
  await submit(visitor, (await inbox.next()).path);
}

async function changeAddress({ ada, inbox }) {
  await submit(ada, '/account', { email: NEW }, '/account/email');
  await submit(ada, (await inbox.next(NEW)).path);
  await inbox.next(ADA);
}

describe('accounts with other logins', () => {
  afterEach(() => mock.restoreAll());

  it('link the pages of passkeys and of the authenticator app', () =>
    withEnrolledAda(async ({ ada }) => {
      const { body } = await ada.get('/account', HTML);
      for (const page of CREDENTIAL_PAGES) expect(body).to.contain(`href="${page}"`);
    }));

  it('ask for the code after a reset, and end a login that waited for it', () =>
    withEnrolledAda(async ({ browser, loggedIn, resetLink, secret, recovery }) => {
      const waiting = await loggedIn();
      const visitor = browser();
      await submit(visitor, await resetLink(), { password: OTHER });
      expect(await whoIs(visitor)).to.equal(undefined);
      await submit(waiting, '/login', { code: recovery[0] }, '/login/totp');
      expect(await whoIs(waiting)).to.equal(undefined);
      expect((await visitor.login(ADA, OTHER)).location).to.equal('/login/totp');
      expect(await whoIs(visitor)).to.equal(undefined);
      await enter(visitor, await nextCode(secret));
      expect(await whoIs(visitor)).to.equal(ADA);
    }));

  it('keep the app, the recovery codes and the passkey at a change of address', () =>
    withEnrolledAda(async (visit) => {
      const { browser, passkey, secret, recovery } = visit;
      await changeAddress(visit);
      const [byPassword, byPasskey] = [browser(), browser()];
      expect((await byPassword.login(NEW, PASSWORD)).location).to.equal('/login/totp');
      await enter(byPassword, await nextCode(secret));
      await signIn(byPasskey, passkey);
      expect(await whoIs(byPasskey)).to.equal(undefined);
      await enter(byPasskey, recovery[0]);
      expect([await whoIs(byPassword), await whoIs(byPasskey)]).to.eql([NEW, NEW]);
    }));

  it("leave nothing to the next owner of a deleted account's address", () =>
    withEnrolledAda(async (visit) => {
      const { ada, browser, passkey, loggedIn } = visit;
      await submit(ada, '/account', {}, '/account/delete');
      await signUp(visit, OTHER);
      expect(await whoIs(await loggedIn({ password: OTHER }))).to.equal(ADA);
      expect((await signIn(browser(), passkey)).status).to.equal(401);
    }));

  it('remove the passkey of someone who had the account without proof, at its first reset', () =>
    visitAccounts(app, async ({ browser, inbox, loggedIn, resetLink }) => {
      await submit(browser(), '/signup', { email: ADA, password: PASSWORD });
      await submit(browser(), (await inbox.next()).path);
      const passkey = new MockPasskey(ORIGIN);
      expect((await register(await loggedIn(), passkey)).status).to.equal(200);
      await submit(browser(), await resetLink(), { password: OTHER });
      expect((await signIn(browser(), passkey)).status).to.equal(401);
    }));

  it("refuse a provider's user who has the account's address as their name", () =>
    visitAccounts(app, async ({ browser, createAda }) => {
      await createAda();
      const namesake = browser();
      await namesake.get('/provider');
      expect(await whoIs(namesake)).to.equal(ADA);
      for (const page of ['/account', '/webauthn/register']) {
        expect((await namesake.get(page, HTML)).status, page).to.equal(403);
      }
    }));

  it("keep an impersonating admin from the user's factors", () =>
    withEnrolledAda(async ({ accounts, loggedIn }) => {
      await accounts.create({ email: ROOT, password: PASSWORD, roles: ['ADMIN', 'USER'] });
      const admin = await loggedIn({ username: ROOT });
      await submit(admin, '/login', { username: ADA }, '/login/impersonate');
      expect(await whoIs(admin)).to.equal(ADA);
      for (const page of [...CREDENTIAL_PAGES, '/login/totp']) {
        expect((await admin.get(page, HTML)).status, page).to.equal(403);
      }
      const options = await call(admin, 'POST', '/webauthn/authenticate/options');
      expect(JSON.parse(options.body).allowCredentials).to.eql([]);
    }));

  const cookieKinds = {
    signed: (remember) => remember.key('a key for tests'),
    persistent: (remember) => remember.tokenRepository(new InMemoryTokenRepository()),
  };
  for (const [kind, options] of Object.entries(cookieKinds)) {
    it(`do not revive a ${kind} remember-me cookie when an account is enabled again`, () =>
      visitAccounts(
        accountsApp((http) => http.rememberMe(options)),
        async ({ accounts, browser, createAda, loggedIn }) => {
          await createAda();
          const ada = await loggedIn({ 'remember-me': 'on' });
          const remembered = browser();
          remembered.cookies.set('remember-me', ada.cookies.get('remember-me'));
          expect(await whoIs(remembered)).to.equal(ADA);
          await accounts.setEnabled(ADA, false);
          await accounts.setEnabled(ADA, true);
          const later = browser();
          later.cookies.set('remember-me', remembered.cookies.get('remember-me'));
          expect(await whoIs(later)).to.equal(undefined);
        },
      ));
  }

  it('ask an old login to log in again before it manages factors', () =>
    withEnrolledAda(async ({ ada }) => {
      const now = Date.now;
      mock.method(Date, 'now', () => now() + 20 * 60_000);
      for (const page of CREDENTIAL_PAGES) expect((await ada.get(page, HTML)).location, page).to.equal('/login');
    }));
});
