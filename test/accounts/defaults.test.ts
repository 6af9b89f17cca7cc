import { expect } from 'chai';
import { AccountStore } from 'haricot/accounts';
import { HTML } from '../support/browser.js';
import { accountsApp, ADA, OTHER, PASSWORD, postJson, submit, visitAccounts, whoIs } from './app.js';

const DEPLOYED = /WARN.*NODE_ENV is not set.*looks deployed/;

describe('the defaults of accounts', () => {
  it('ask for the e-mail address on the login page', () =>
    visitAccounts(accountsApp(), async ({ browser }) => {
      const { body } = await browser().get('/login', HTML);
      expect(body).to.include('<label for="username">E-mail address</label>').and.include('name="username"');
    }));

  it('state the rule for passwords on the sign-up page', () =>
    visitAccounts(accountsApp(), async ({ browser }) => {
      expect((await browser().get('/signup', HTML)).body).to.include('At least 15 characters.');
    }));

  it('let a script log in and change its password', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, canLogIn }) => {
      await createAda();
      const script = browser();
      expect((await postJson(script, '/login', { username: ADA, password: PASSWORD })).status).to.equal(302);
      const { csrfToken } = JSON.parse(
        (await script.get('/account', { headers: { accept: 'application/json' } })).body,
      );
      await script.post('/account/password', { json: { password: OTHER }, headers: { 'x-csrf-token': csrfToken } });
      expect(await canLogIn(ADA, OTHER)).to.equal(true);
    }));

  for (const [isOn, status] of [
    [true, 429],
    [false, 302],
  ]) {
    it(`respond ${status} after 100 failed logins with accounts.login-throttling=${isOn}`, () =>
      visitAccounts(accountsApp().withProperties({ 'accounts.login-throttling': isOn }), async (app) => {
        await app.createAda();
        const guesser = app.browser();
        for (let count = 0; count < 100; count++) expect((await guesser.login(ADA, OTHER)).status).to.equal(302);
        expect((await guesser.login(ADA, PASSWORD)).status).to.equal(status);
      })).timeout(20_000);
  }

  it("do not count the mails of a look-alike address against the owner's", () =>
    visitAccounts(accountsApp(), async ({ browser, createAda }) => {
      await createAda();
      const forgot = async (email) => (await postJson(browser(), '/password/forgot', { email })).status;
      for (let count = 0; count < 5; count++) await forgot('ádá@example.com');
      expect([await forgot('ádá@example.com'), await forgot(ADA)]).to.eql([429, 200]);
    }));

  it('give a created account nothing of an earlier one that was deleted in its table', () =>
    visitAccounts(accountsApp(), async ({ accounts, context, createAda, loggedIn }) => {
      await createAda();
      const earlier = await loggedIn();
      await context.getBean(AccountStore).delete(ADA);
      await accounts.create({ email: ADA, password: OTHER });
      expect(await whoIs(earlier)).to.equal(undefined);
    }));

  it("end other stores' logins with the sessions", () => {
    const ended = [];
    const store = { title: 'Links', deleteUser() {}, renameUser() {}, endLogins: (name) => void ended.push(name) };
    return visitAccounts(
      accountsApp((http) => http.addCredentialStore(store)),
      async ({ createAda, loggedIn }) => {
        await createAda();
        ended.length = 0;
        await submit(await loggedIn(), '/account', {}, '/account/sessions/end');
        expect(ended).to.include(ADA);
      },
    );
  });

  it('warn at start-up of a public base URL without NODE_ENV', () =>
    visitAccounts(
      accountsApp().withProperties({ NODE_ENV: '', 'accounts.base-url': 'https://app.example.com' }),
      ({ log }) => {
        expect(log.join('\n')).to.match(DEPLOYED);
      },
    ));

  for (const NODE_ENV of ['', 'development']) {
    it(`${NODE_ENV ? 'accept' : 'warn of'} a visitor behind a proxy with NODE_ENV="${NODE_ENV}"`, () =>
      visitAccounts(accountsApp().withProperties({ NODE_ENV }), async ({ browser, log }) => {
        const visitor = browser();
        const form = { email: ADA, _csrf: await visitor.csrfToken('/password/forgot') };
        await visitor.post('/password/forgot', { form });
        expect(log.join('\n')).not.to.match(DEPLOYED);
        await visitor.post('/password/forgot', { form, headers: { 'x-forwarded-for': '192.0.2.1' } });
        expect(DEPLOYED.test(log.join('\n'))).to.equal(!NODE_ENV);
      }));
  }
});
