import { expect } from 'chai';
import { Configuration } from 'haricot';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import { OneTimeTokenGenerationSuccessHandler, OneTimeTokenStarter, TestOneTimeTokenOutbox } from 'haricot/ott';
import { MockPasskey, WebAuthnStarter } from 'haricot/webauthn';
import { HTML } from '../support/browser.js';
import { appWith, visit } from '../support/secured-app.js';
import { call, enrol, optionsTo, ORIGIN, register, signIn } from './passkey-app.js';

/** Only /private needs a login, so the pages for passkeys fall under `permitAll`. */
function appDemanding(second: string, more = (http) => http) {
  @Configuration()
  @EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', second] })
  class Factors {}

  const chain = (http) =>
    more(http)
      .authorizeHttpRequests((rules) => rules.requestMatchers('/private').authenticated().anyRequest().permitAll())
      .formLogin()
      .webAuthn((passkeys) => passkeys.rpId('localhost'));
  return appWith([chain]).withConfiguration(WebAuthnStarter).withConfiguration(Factors);
}

const ASKS_FOR_PASSKEY = '/login?factor.type=webauthn&factor.reason=missing';

describe('passkeys under @EnableMultiFactorAuthentication', function () {
  this.timeout(30_000);

  it('lets a user register a first passkey, and prove the second factor with it', () =>
    visit(appDemanding('FACTOR_WEBAUTHN'), async ({ browser }) => {
      const ada = browser();
      const passkey = await enrol(ada, 'ada');
      expect((await ada.get('/private', HTML)).location).to.equal(ASKS_FOR_PASSKEY);
      await signIn(ada, passkey);
      expect((await ada.get('/private', HTML)).body).to.equal('GET /private ada');
      expect((await register(ada, new MockPasskey(ORIGIN))).status).to.equal(200);
    }));

  it('does not let a password alone list, add or delete passkeys once there is one', () =>
    visit(appDemanding('FACTOR_WEBAUTHN'), async ({ browser }) => {
      const other = browser();
      await other.login('ada', 'ada-pw');
      const early = new MockPasskey(ORIGIN).register(await optionsTo(other, 'register'));
      const passkey = await enrol(browser(), 'ada');
      for (const response of [
        await other.get('/webauthn/register', HTML),
        await call(other, 'POST', '/webauthn/register/options'),
        await call(other, 'POST', '/webauthn/register', early),
        await call(other, 'DELETE', `/webauthn/register/${passkey.id}`),
      ]) {
        expect(response.location).to.equal(ASKS_FOR_PASSKEY);
      }
    }));

  it("does not add one user's passkey to another's password", () =>
    visit(appDemanding('FACTOR_WEBAUTHN'), async ({ browser }) => {
      const [passkey, visitor] = [await enrol(browser(), 'bob'), browser()];
      await visitor.login('ada', 'ada-pw');
      await signIn(visitor, passkey);
      expect((await visitor.get('/private', HTML)).location).to.include('factor.type=password');
    }));

  it('demands every other factor for a first passkey', () => {
    const outbox = new TestOneTimeTokenOutbox();
    const app = appDemanding('FACTOR_OTT', (http) => http.oneTimeTokenLogin())
      .withConfiguration(OneTimeTokenStarter)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
    return visit(app, async ({ browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      expect((await call(ada, 'POST', '/webauthn/register/options')).location).to.include('factor.type=ott');
      await call(ada, 'POST', '/ott/generate', { username: 'ada' });
      await call(ada, 'POST', '/login/ott', { token: (await outbox.next()).tokenValue });
      expect((await register(ada, new MockPasskey(ORIGIN))).status).to.equal(200);
    });
  });
});
