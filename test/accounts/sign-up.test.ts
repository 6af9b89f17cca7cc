import { expect } from 'chai';
import { DataSource } from 'haricot/data';
import { CompromisedPasswordChecker } from 'haricot/security';
import { HTML } from '../support/browser.js';
import { accountsApp, ADA, openForm, OTHER, PASSWORD, postJson, submit, visitAccounts, whoIs } from './app.js';

const signUp = (browser, password = PASSWORD, email = ADA) => submit(browser, '/signup', { email, password });

describe('signing up', () => {
  for (const [name, app] of Object.entries({ default: accountsApp(), own: accountsApp((http) => http) })) {
    it(`creates an account once its link is confirmed, in the ${name} chain`, () =>
      visitAccounts(app, async ({ browser, inbox, canLogIn, accounts, context }) => {
        const ada = browser();
        expect((await ada.get('/login', HTML)).body)
          .to.include('href="/signup"')
          .and.include('href="/password/forgot"');
        expect((await signUp(ada, PASSWORD, ' Ada@Example.COM ')).location).to.equal('/signup?signup-sent');
        const { path, token } = await inbox.next();
        expect(JSON.stringify(await context.getBean(DataSource)('haricot_account_links'))).not.to.include(token);
        const { headers } = await browser().get(path, HTML);
        expect(headers).to.include({ 'cache-control': 'no-store', 'referrer-policy': 'strict-origin' });
        expect(await canLogIn(ADA, PASSWORD)).to.equal(false);

        expect((await submit(browser(), path)).location).to.equal('/login?account-confirmed');
        await ada.login('ADA@example.com', PASSWORD);
        expect(await whoIs(ada)).to.equal(ADA);
        expect(await accounts.list()).to.deep.equal([{ email: ADA, enabled: true, roles: ['USER'] }]);
        expect((await browser().get(path, HTML)).status).to.equal(400);
      }));
  }

  it('responds and throttles alike for a taken address, whose owner is told', () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, createAda, canLogIn }) => {
      await createAda();
      const seen = async (email) => {
        const responses = [];
        for (let i = 0; i < 6; i++) responses.push(await signUp(browser(), OTHER, i % 2 ? email.toUpperCase() : email));
        return responses.map(({ status, location, headers }) => [status, location, Object.keys(headers)]);
      };
      const known = await seen(ADA);
      expect(known).to.deep.equal(await seen('bob@example.com'));
      expect(known.map(([status]) => status)).to.deep.equal([302, 302, 302, 302, 302, 429]);
      expect(await inbox.next()).to.include({ subject: 'You already have an account', token: null });
      expect(await canLogIn(ADA, PASSWORD)).to.equal(true);
    }));

  it("gives the owner's browser its own password, whichever link it opens", () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, canLogIn }) => {
      const ada = browser();
      await signUp(browser(), OTHER);
      const strangers = await inbox.next();
      await signUp(ada);
      await inbox.next();
      await submit(ada, strangers.path);
      expect([await canLogIn(ADA, PASSWORD), await canLogIn(ADA, OTHER)]).to.deep.equal([true, false]);
    }));

  it('asks another browser for the password where sign-ups compete', () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, canLogIn }) => {
      await signUp(browser());
      await inbox.next();
      await signUp(browser(), OTHER);
      const confirm = await openForm(browser(), (await inbox.next()).path);
      expect((await confirm()).body).to.include('Enter your password');
      expect((await confirm({ password: 'wrong' })).status).to.equal(400);
      expect((await confirm({ password: PASSWORD })).status).to.equal(302);
      expect([await canLogIn(ADA, PASSWORD), await canLogIn(ADA, OTHER)]).to.deep.equal([true, false]);
    }));

  it('lets the owner take an unconfirmed address by a reset', () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, canLogIn, resetLink }) => {
      await signUp(browser(), OTHER);
      const { path } = await inbox.next();
      await submit(browser(), await resetLink(), { password: PASSWORD });
      expect((await browser().get(path, HTML)).status).to.equal(400);
      expect([await canLogIn(ADA, PASSWORD), await canLogIn(ADA, OTHER)]).to.deep.equal([true, false]);
    }));

  it('takes double clicks on both forms', () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, canLogIn }) => {
      const send = await openForm(browser(), '/signup');
      await Promise.all([1, 2].map(() => send({ email: ADA, password: PASSWORD })));
      const [{ path }] = [await inbox.next(), await inbox.next()];
      const [confirm, elsewhere] = [await openForm(browser(), path), await openForm(browser(), path)];
      const responses = [...(await Promise.all([confirm(), confirm()])), await confirm()];
      for (const { location } of responses) expect(location).to.equal('/login?account-confirmed');
      expect((await elsewhere()).status).to.equal(400);
      expect(await canLogIn(ADA, PASSWORD)).to.equal(true);
    }));

  it('shows a bad address or password on the form, as text', () => {
    const checker = { check: (password) => ({ compromised: password === OTHER }) };
    return visitAccounts(
      accountsApp().withBean(CompromisedPasswordChecker, () => checker),
      async ({ browser }) => {
        const cases = [
          ['"><b>@x', PASSWORD, 'value="&quot;&gt;&lt;b&gt;@x"'],
          [ADA, 'short', 'at least 15'],
          [ADA, `${PASSWORD} ${OTHER} съешь же ещё этих мягких булок`, 'too long'],
          [ADA, OTHER, 'data breach'],
        ];
        for (const [email, password, message] of cases) {
          const { status, body } = await signUp(browser(), password, email);
          expect(status).to.equal(400);
          expect(body).to.include(message).and.not.include(`"${password}"`);
        }
      },
    );
  });

  it('works with JSON, and rejects fields that are not strings', () =>
    visitAccounts(accountsApp(), async ({ browser, inbox, canLogIn }) => {
      const spa = browser();
      for (const value of [[ADA], { $ne: '' }, 1234567890123456, true, null]) {
        expect((await postJson(spa, '/signup', { email: value, password: PASSWORD })).body).to.include({
          field: 'email',
        });
        expect((await postJson(spa, '/signup', { email: ADA, password: value })).body).to.include({
          field: 'password',
        });
        expect((await postJson(spa, '/signup/confirm', { token: value })).status).to.equal(400);
      }
      for (const json of [[], 'text', null]) expect((await postJson(spa, '/signup', json)).status).to.equal(400);
      expect((await postJson(spa, '/signup', { email: ADA, password: 'x'.repeat(200_000) })).status).to.equal(413);
      expect((await postJson(spa, `/signup?password=${OTHER.replaceAll(' ', '+')}`, { email: ADA })).status).to.equal(
        400,
      );

      expect((await postJson(spa, '/signup', { email: ADA, password: PASSWORD })).body.result).to.equal('signup-sent');
      expect((await postJson(spa, '/signup/confirm', { token: (await inbox.next()).token })).status).to.equal(200);
      expect(await canLogIn(ADA, PASSWORD)).to.equal(true);
    }));

  it('needs the CSRF token, and can be switched off', async () => {
    await visitAccounts(accountsApp(), async ({ browser }) => {
      const ada = browser();
      await ada.get('/signup', HTML);
      expect((await ada.post('/signup', { form: { email: ADA, password: PASSWORD } })).status).to.be.oneOf([401, 403]);
    });
    await visitAccounts(accountsApp().withProperties({ 'accounts.signup-enabled': false }), async ({ browser }) => {
      expect((await browser().get('/signup', HTML)).location).to.equal('/login');
      expect((await browser().get('/login', HTML)).body).not.to.include('/signup');
    });
  });
});
