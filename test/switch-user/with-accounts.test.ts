import { mock } from 'node:test';
import { expect } from 'chai';
import { explain } from 'haricot/explain';
import {
  InMemoryTokenRepository,
  SecurityContextHolderFilter,
  SessionLifetimeFilter,
  SessionRegistry,
} from 'haricot/security';
import { TotpStarter } from 'haricot/totp';
import { accountsApp, ADA, OTHER, PASSWORD, submit, visitAccounts, whoIs } from '../accounts/app.js';
import { HTML } from '../support/browser.js';
import { visit } from '../support/secured-app.js';
import { enrol, enter } from '../totp/totp-app.js';
import { adaAsBob, audited, me, switchApp } from './app.js';

const ROOT = 'root@example.com';
const app = accountsApp((http) =>
  http
    .switchUser()
    .apiKeys()
    .rememberMe((it) => it.tokenRepository(new InMemoryTokenRepository())),
);
const switchToAda = (admin) => submit(admin, '/login', { username: ADA }, '/login/impersonate');

function asAda(test, runner = app) {
  return visitAccounts(runner, async (visit) => {
    await visit.createAda();
    await visit.accounts.create({ email: ROOT, password: PASSWORD, roles: ['ADMIN'] });
    const ada = await visit.loggedIn();
    const admin = await visit.loggedIn({ username: ROOT, 'remember-me': 'on' });
    await switchToAda(admin);
    expect(await whoIs(admin)).to.equal(ADA);
    return test({ ...visit, ada, admin });
  });
}

describe('impersonation with other starters', () => {
  afterEach(() => mock.restoreAll());

  const changes = {
    'resets their password': async ({ browser, resetLink }) =>
      submit(browser(), await resetLink(ROOT), { password: OTHER }),
    'changes their password': async ({ loggedIn }) =>
      submit(await loggedIn({ username: ROOT }), '/account', { password: OTHER }, '/account/password'),
    'is disabled': ({ accounts }) => accounts.setEnabled(ROOT, false),
  };
  for (const [change, apply] of Object.entries(changes)) {
    it(`ends when the admin ${change}, and so does their remember-me cookie`, () =>
      asAda(async (visit) => {
        const { admin, ada, browser } = visit;
        const remembered = browser();
        remembered.cookies.set('remember-me', admin.cookies.get('remember-me'));
        await apply(visit);
        expect([await whoIs(remembered), await whoIs(admin), await whoIs(admin)]).to.eql([
          undefined,
          undefined,
          undefined,
        ]);
        expect(await whoIs(ada)).to.equal(ADA);
      }));
  }

  it('is not resumed by the remember-me cookie when the session is gone', () =>
    asAda(async ({ admin }) => {
      admin.cookies.delete('SESSION');
      expect(await whoIs(admin)).to.equal(ROOT);
    }));

  it("shows the target's account page, changes nothing there, and is not among their sessions", () =>
    asAda(async ({ admin, ada, context }) => {
      expect((await admin.get('/account', HTML)).status).to.equal(200);
      for (const form of ['password', 'email', 'sessions/end', 'delete', 'api-keys', 'api-keys/revoke']) {
        const fields = { password: OTHER, email: 'other@example.com', name: 'key' };
        expect((await submit(admin, '/login', fields, `/account/${form}`)).status, form).to.equal(403);
      }
      expect(await context.getBean(SessionRegistry).getAllSessions(ADA)).to.have.length(1);
      expect(await whoIs(ada)).to.equal(ADA);
    }));

  it("needs the admin's code, and not the target's", () => {
    const withTotp = accountsApp((http) => http.switchUser().totp())
      .withConfiguration(TotpStarter)
      .withProperties({ 'security.totp.store': 'memory' });
    return asAda(async ({ ada, loggedIn }) => {
      await enrol(ada);
      const { recovery } = await enrol(await loggedIn({ username: ROOT }));
      const admin = await loggedIn({ username: ROOT });
      await switchToAda(admin);
      expect(await whoIs(admin)).to.equal(undefined);
      await enter(admin, recovery[0]);
      await switchToAda(admin);
      expect(await whoIs(admin)).to.equal(ADA);
      await submit(admin, '/login', {}, '/logout/impersonate');
      expect(await whoIs(admin)).to.equal(ROOT);
    }, withTotp);
  });

  it('is logged without an audit trail, and shows in explain', () =>
    asAda(async ({ context, log }) => {
      expect(JSON.stringify(log)).to.include(`${ROOT} started impersonating ${ADA}`);
      expect(JSON.stringify(await explain(context))).to.include('who may switch');
    }));

  it('has its end audited when the session outlives its lifetime', () => {
    const lifetime = new SessionLifetimeFilter({ maxSeconds: 60 });
    const limited = switchApp((http) => http.switchUser().addFilterAfter(lifetime, SecurityContextHolderFilter));
    return visit(limited, async ({ browser, context }) => {
      const ada = await adaAsBob(browser());
      const now = Date.now;
      mock.method(Date, 'now', () => now() + 61_000);
      expect(await me(ada)).to.eql({});
      expect((await audited(context, 'AUTHENTICATION_SWITCH')).map(({ reason }) => reason)).to.eql(['start', 'logout']);
    });
  });
});
