import { expect } from 'chai';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import { OneTimeTokenService, OneTimeTokenStarter } from 'haricot/ott';
import { credentialStoresOf, InMemoryTokenRepository } from 'haricot/security';
import { TotpRepository } from 'haricot/totp';
import { WebAuthnStarter } from 'haricot/webauthn';
import { appWith, visit } from '../../../support/secured-app.js';
import { afterPassword, enrol, enter, isIn, nextCode, totpApp, totpChain } from '../../../totp/totp-app.js';
import { enrol as enrolPasskey, passkeyApp, signIn } from '../../../webauthn/passkey-app.js';

async function inEach(context, method, ...args) {
  for (const store of credentialStoresOf(context)) await store[method]?.(...args);
}

describe('credential stores', () => {
  it('lists a store that several chains share once', () => {
    const admin = (http) => totpChain()(http).securityMatcher('/admin/**');
    return visit(totpApp(admin, totpChain()), ({ context }) => {
      expect(credentialStoresOf(context).map(({ title, page }) => [title, page])).to.eql([
        ['Authenticator app', '/login/totp/setup'],
      ]);
    });
  });

  it('move an authenticator app with its recovery codes, more than once, and keep it at a reset', () =>
    visit(totpApp(), async ({ browser, context }) => {
      const { secret, recovery } = await enrol(await afterPassword(browser));
      const earlier = await enrol(await afterPassword(browser, 'bob'));
      await inEach(context, 'renameUser', 'ada', 'carol');
      await inEach(context, 'renameUser', 'carol', 'bob');
      await inEach(context, 'renameUser', 'bob', 'bob');
      await inEach(context, 'revokeAfterReset', 'bob', { ownerChanged: true });
      expect(await isIn(await afterPassword(browser))).to.equal(true);
      const accepts = async (code) => {
        const bob = await afterPassword(browser, 'bob');
        await enter(bob, code);
        return isIn(bob);
      };
      expect(await accepts(earlier.recovery[0])).to.equal(false);
      expect(await accepts(await nextCode(secret))).to.equal(true);
      expect([await accepts(recovery[0]), await accepts(recovery[0])]).to.eql([true, false]);
      await inEach(context, 'deleteUser', 'bob');
      expect(await context.getBean(TotpRepository).find('bob')).to.equal(undefined);
    }));

  it('move passkeys, and remove them with the user', () =>
    visit(passkeyApp(), async ({ browser, context }) => {
      const [moved, earlier] = [await enrolPasskey(browser(), 'ada'), await enrolPasskey(browser(), 'bob')];
      await inEach(context, 'renameUser', 'ada', 'bob');
      const visitor = browser();
      expect((await signIn(visitor, earlier)).status).to.equal(401);
      await signIn(visitor, moved);
      expect((await visitor.get('/page')).body).to.equal('GET /page bob');
      await inEach(context, 'deleteUser', 'bob');
      expect((await signIn(browser(), moved)).status).to.equal(401);
    }));

  it('remove passkeys at a reset only if the owner has changed', () =>
    visit(passkeyApp(), async ({ browser, context }) => {
      const passkey = await enrolPasskey(browser(), 'ada');
      await inEach(context, 'revokeAfterReset', 'ada', { ownerChanged: false });
      expect((await signIn(browser(), passkey)).status).to.equal(200);
      await inEach(context, 'revokeAfterReset', 'ada', { ownerChanged: true });
      expect((await signIn(browser(), passkey)).status).to.equal(401);
    }));

  it('keep a passkey that is a second factor', () => {
    @EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_WEBAUTHN'] })
    class TwoFactors {}
    const chain = (http) =>
      http
        .authorizeHttpRequests((rules) => rules.anyRequest().permitAll())
        .formLogin()
        .webAuthn((passkeys) => passkeys.rpId('localhost'));
    return visit(appWith([chain]).withConfiguration(WebAuthnStarter, TwoFactors), async ({ browser, context }) => {
      const passkey = await enrolPasskey(browser(), 'ada');
      await inEach(context, 'revokeAfterReset', 'ada', { ownerChanged: true });
      expect((await signIn(browser(), passkey)).status).to.equal(200);
    });
  });

  for (const [method, argument] of [['deleteUser'], ['endLogins'], ['renameUser', 'carol'], ['revokeAfterReset', {}]]) {
    it(`end sign-in links and persistent remember-me tokens at ${method}`, () => {
      const chain = (http) =>
        http
          .formLogin()
          .rememberMe((remember) => remember.tokenRepository(new InMemoryTokenRepository()).alwaysRemember())
          .oneTimeTokenLogin((ott) => ott.tokenGenerationSuccessHandler(() => {}));
      return visit(appWith([chain]).withConfiguration(OneTimeTokenStarter), async ({ browser, context }) => {
        const tokens = context.getBean(OneTimeTokenService);
        const [own, other] = [await tokens.generate({ username: 'ada' }), await tokens.generate({ username: 'bob' })];
        const ada = await afterPassword(browser);
        const remembered = browser();
        remembered.cookies.set('remember-me', ada.cookies.get('remember-me'));
        await inEach(context, method, 'ada', argument);
        expect(await tokens.consume(own.tokenValue)).to.equal(undefined);
        expect(await tokens.consume(other.tokenValue)).to.include({ username: 'bob' });
        expect((await remembered.get('/page')).body).to.equal('GET /page nobody');
      });
    });
  }
});
