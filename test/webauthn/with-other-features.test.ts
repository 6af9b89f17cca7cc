import { expect } from 'chai';
import { explain } from 'haricot/explain';
import { OneTimeTokenGenerationSuccessHandler, OneTimeTokenStarter, TestOneTimeTokenOutbox } from 'haricot/ott';
import { AuditEventRepository, InMemoryAuditEventRepository } from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { TotpStarter } from 'haricot/totp';
import { MockPasskey, UserCredentialRepository } from 'haricot/webauthn';
import { visit } from '../support/secured-app.js';
import { enrol as enrolApp, enter, nextCode } from '../totp/totp-app.js';
import { call, enrol, ORIGIN, passkeyApp, register, signIn } from './passkey-app.js';

describe('passkeys with other features', function () {
  this.timeout(30_000);

  it('is traced without deleting anything', () =>
    visit(
      passkeyApp((http) => http.httpBasic().csrf((csrf) => csrf.disable())),
      async ({ browser, context }) => {
        const [ada, passkey, basic] = [browser(), new MockPasskey(ORIGIN), 'ada:ada-pw'];
        const options = JSON.parse((await ada.post('/webauthn/register/options', { basic })).body);
        await ada.post('/webauthn/register', { basic, json: passkey.register(options) });
        const login = { username: 'ada', password: 'ada-pw' };
        const deletion = await trace(context, { method: 'DELETE', path: `/webauthn/register/${passkey.id}`, login });
        expect(JSON.stringify(deletion)).to.include('204');
        expect(await context.getBean(UserCredentialRepository).findByUserId(options.user.id)).to.have.length(1);
        expect(JSON.stringify(await trace(context, { method: 'POST', path: '/login/webauthn' }))).to.include('401');
      },
    ));

  it('shows in explain', () =>
    visit(passkeyApp(), async ({ context }) => {
      const sections = JSON.stringify((await explain(context)).sections);
      for (const text of [
        'WebAuthnAuthenticationFilter',
        'WebAuthnRegistrationFilter',
        'relying party localhost',
        'MapUserCredentialRepository',
      ])
        expect(sections).to.include(text);
    }));

  it('publishes successes and failures, and is throttled', () => {
    const audit = new InMemoryAuditEventRepository();
    const app = passkeyApp((http) => http.loginThrottling((limits) => limits.byAddress({ maxFailures: 1 })));
    return visit(
      app.withBean(AuditEventRepository, () => audit),
      async ({ browser }) => {
        const passkey = await enrol(browser(), 'ada');
        const statuses = [];
        for (const key of [passkey, new MockPasskey(ORIGIN), passkey])
          statuses.push((await signIn(browser(), key)).status);
        expect(statuses).to.eql([200, 401, 429]);
        const types = (await audit.find({}))
          .map(({ type }) => type)
          .filter((type) => type.startsWith('AUTHENTICATION'));
        expect(types.slice(1, 3)).to.eql(['AUTHENTICATION_SUCCESS', 'AUTHENTICATION_FAILURE']);
      },
    );
  });

  it('can be registered after a login by a one-time token', () => {
    const outbox = new TestOneTimeTokenOutbox();
    const app = passkeyApp((http) => http.oneTimeTokenLogin())
      .withConfiguration(OneTimeTokenStarter)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
    return visit(app, async ({ browser }) => {
      const ada = browser();
      await call(ada, 'POST', '/ott/generate', { username: 'ada' });
      await call(ada, 'POST', '/login/ott', { token: (await outbox.next()).tokenValue });
      expect((await register(ada, new MockPasskey(ORIGIN))).status).to.equal(200);
    });
  });

  it('does not skip an authenticator app', () =>
    visit(passkeyApp((http) => http.totp()).withConfiguration(TotpStarter), async ({ browser }) => {
      const [ada, visitor] = [browser(), browser()];
      const passkey = await enrol(ada, 'ada');
      const { secret } = await enrolApp(ada);
      expect((await signIn(visitor, passkey)).location).to.equal('/login/totp');
      expect((await call(visitor, 'POST', '/webauthn/register/options')).status).to.equal(401);
      await enter(visitor, await nextCode(secret));
      expect((await register(visitor, new MockPasskey(ORIGIN))).status).to.equal(200);
    }));
});
