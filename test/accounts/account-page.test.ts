import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { PasswordPolicy } from 'haricot/accounts';
import { OneTimeTokenGenerationSuccessHandler, OneTimeTokenStarter, TestOneTimeTokenOutbox } from 'haricot/ott';
import { DaoAuthenticationProvider, FreshLoginPolicy, InMemoryTokenRepository, User } from 'haricot/security';
import { HTML } from '../support/browser.js';
import { usersOf } from '../support/secured-app.js';
import { accountsApp, ADA, openForm, OTHER, PASSWORD, postJson, submit, visitAccounts, whoIs } from './app.js';

const NEW = 'ada@example.org';
const change = (browser, action, fields?) => submit(browser, '/account', fields, `/account/${action}`);
const overview = async (browser) =>
  JSON.parse((await browser.get('/account', { headers: { accept: 'application/json' } })).body);

describe('/account', () => {
  it('needs a login, and refuses a namesake from another source', () => {
    const namesake = User.withUsername(ADA).password('{noop}other').roles('USER').build();
    const app = accountsApp((http) => http.authenticationProvider(new DaoAuthenticationProvider(usersOf(namesake))));
    return visitAccounts(app, async ({ browser, createAda, loggedIn }) => {
      await createAda();
      expect((await browser().get('/account', HTML)).location).to.equal('/login');
      const other = await loggedIn({ password: 'other' });
      expect(await whoIs(other)).to.equal(ADA);
      expect((await other.get('/account', HTML)).status).to.equal(403);
      expect((await postJson(other, '/account/delete', {})).status).to.equal(403);
    });
  });

  it('changes the password, keeps this session and ends the rest', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, loggedIn, resetLink, canLogIn, inbox }) => {
      await createAda();
      const [ada, elsewhere, link] = [await loggedIn(), await loggedIn(), await resetLink()];
      const send = await openForm(ada, '/account', '/account/password');
      expect((await send({ password: 'short' })).status).to.equal(400);
      const clicks = await Promise.all([send({ password: OTHER }), send({ password: OTHER })]);
      for (const { location } of clicks) expect(location).to.equal('/account?password-changed');
      expect([await whoIs(ada), await whoIs(elsewhere)]).to.deep.equal([ADA, undefined]);
      expect((await browser().get(link, HTML)).status).to.equal(400);
      expect((await inbox.next()).subject).to.equal('Your password has been changed');
      expect(await canLogIn(ADA, OTHER)).to.equal(true);
    }));

  it('does not let a change that is under way undo a reset', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, loggedIn, resetLink, canLogIn, context }) => {
      await createAda();
      const [thief, reset] = [await loggedIn(), await openForm(browser(), await resetLink())];
      context.getBean(PasswordPolicy).check = async (password) =>
        void (password === 'late' && (await reset({ password: OTHER })));
      expect((await change(thief, 'password', { password: 'late' })).status).to.equal(409);
      expect(await canLogIn(ADA, OTHER)).to.equal(true);
    }));

  it('asks for a fresh login before each change', () =>
    visitAccounts(
      accountsApp().withBean(FreshLoginPolicy, () => new FreshLoginPolicy(0.001)),
      async (app) => {
        await app.createAda();
        const ada = await app.loggedIn();
        await sleep(5);
        for (const action of ['password', 'email', 'sessions/end', 'delete']) {
          expect((await change(ada, action, { password: OTHER, email: NEW })).location).to.equal('/login');
          expect((await postJson(ada, `/account/${action}`, { password: OTHER })).status).to.equal(401);
        }
        expect((await ada.login(ADA, PASSWORD)).location).to.equal('/account');
      },
    ));

  it('lists sessions without their ids, and ends only those of its user', () =>
    visitAccounts(accountsApp(), async ({ createAda, loggedIn, accounts }) => {
      await createAda();
      await accounts.create({ email: NEW, password: PASSWORD });
      const [ada, elsewhere, stranger] = [await loggedIn(), await loggedIn(), await loggedIn({ username: NEW })];
      const { sessions } = await overview(ada);
      expect(sessions.map(({ current }) => current)).to.deep.equal([true, false]);
      const shown = (await ada.get('/account', HTML)).body + JSON.stringify(sessions);
      for (const each of [ada, elsewhere]) expect(shown).not.to.include(each.cookies.get('SESSION'));
      await change(stranger, 'sessions/end', { session: sessions[1].handle });
      expect(await whoIs(elsewhere)).to.equal(ADA);
      for (let click = 0; click < 2; click++) {
        expect((await change(ada, 'sessions/end', { session: sessions[1].handle })).status).to.equal(302);
      }
      expect([await whoIs(ada), await whoIs(elsewhere)]).to.deep.equal([ADA, undefined]);
    }));

  it('moves the account and its credentials once the new address confirms', () => {
    const moves = [];
    const store = { title: 'Keys', page: '/keys', deleteUser() {}, renameUser: (...names) => moves.push(names) };
    return visitAccounts(
      accountsApp((http) => http.addCredentialStore(store)),
      async (app) => {
        await app.createAda();
        const [ada, elsewhere] = [await app.loggedIn(), await app.loggedIn()];
        expect((await overview(ada)).credentials).to.deep.equal([{ title: 'Keys', page: '/keys' }]);
        await change(ada, 'email', { email: NEW });
        expect((await app.inbox.next(ADA)).text).to.include(NEW);
        const confirm = await openForm(ada, (await app.inbox.next(NEW)).path);
        expect(await app.canLogIn(NEW, PASSWORD)).to.equal(false);
        for (let click = 0; click < 2; click++) expect((await confirm()).location).to.equal('/login?email-changed');
        expect((await app.inbox.next(ADA)).subject).to.equal('Your e-mail address has been changed');
        expect(moves).to.deep.equal([[ADA, NEW]]);
        expect(await whoIs(elsewhere)).to.equal(undefined);
        expect([await app.canLogIn(ADA, PASSWORD), await app.canLogIn(NEW, PASSWORD)]).to.deep.equal([false, true]);
      },
    );
  });

  it('keeps an account disabled that an admin disables while it moves to a new address', () => {
    let accounts;
    const store = { title: 'Slow', deleteUser() {}, renameUser: (_from, to) => accounts.setEnabled(to, false) };
    return visitAccounts(
      accountsApp((http) => http.addCredentialStore(store)),
      async (app) => {
        ({ accounts } = app);
        await app.createAda();
        const ada = await app.loggedIn();
        await postJson(ada, '/account/email', { email: NEW });
        await submit(ada, (await app.inbox.next(NEW)).path);
        expect(await accounts.find(NEW)).to.include({ enabled: false });
      },
    );
  });

  it('hides that a new address is taken, and gives a stranger who receives the link nothing', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, loggedIn, accounts, inbox }) => {
      await createAda();
      await accounts.create({ email: 'bob@example.com', password: OTHER });
      const ada = await loggedIn();
      const [taken, free] = [
        await postJson(ada, '/account/email', { email: 'bob@example.com' }),
        await postJson(ada, '/account/email', { email: NEW }),
      ];
      expect(taken).to.deep.equal(free);
      expect((await inbox.next('bob@example.com')).token).to.equal(null);
      const confirm = await openForm(browser(), (await inbox.next(NEW)).path);
      expect([(await confirm()).status, (await confirm({ password: OTHER })).status]).to.deep.equal([400, 400]);
      expect((await confirm({ password: PASSWORD })).status).to.equal(302);
    }));

  it('deletes the account with its credentials, also on a double click', () => {
    const deleted = [];
    const store = { title: 'Keys', deleteUser: (name) => deleted.push(name), renameUser() {} };
    return visitAccounts(
      accountsApp((http) => http.addCredentialStore(store)),
      async (app) => {
        await app.createAda();
        deleted.length = 0;
        const [ada, elsewhere] = [await app.loggedIn(), await app.loggedIn()];
        const send = await openForm(ada, '/account', '/account/delete');
        for (const { status } of [...(await Promise.all([send(), send()])), await send()])
          expect(status).to.be.below(400);
        expect([await app.accounts.find(ADA), await whoIs(ada), await whoIs(elsewhere)]).to.deep.equal([
          undefined,
          undefined,
          undefined,
        ]);
        expect(deleted).to.deep.equal([ADA]);
      },
    );
  });

  it('ends sign-in links at a change of password', () => {
    const outbox = new TestOneTimeTokenOutbox();
    const app = accountsApp()
      .withConfiguration(OneTimeTokenStarter)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
    return visitAccounts(app, async ({ browser, createAda, loggedIn }) => {
      await createAda();
      await submit(browser(), '/login', { username: ADA }, '/ott/generate');
      const { tokenValue: token } = await outbox.next();
      await change(await loggedIn(), 'password', { password: OTHER });
      expect((await submit(browser(), '/login', { token }, '/login/ott')).location).to.equal('/login?error');
    });
  });
});

const KINDS = {
  signed: (remember) => remember.key('a key for tests'),
  persistent: (remember) => remember.tokenRepository(new InMemoryTokenRepository()),
};
const ENDINGS = {
  'a reset': async (app) => submit(app.browser(), await app.resetLink(), { password: PASSWORD }),
  'a change of password': async (app) => change(await app.loggedIn(), 'password', { password: PASSWORD }),
  'the end of all other sessions': async (app) => change(await app.loggedIn(), 'sessions/end'),
  async 'the end of its session'(app) {
    const ada = await app.loggedIn();
    await change(ada, 'sessions/end', { session: (await overview(ada)).sessions[1].handle });
  },
  async 'disabling and enabling'({ accounts }) {
    await accounts.setEnabled(ADA, false);
    await accounts.setEnabled(ADA, true);
  },
  async 'deleting and creating'({ accounts, createAda }) {
    await accounts.delete(ADA);
    await createAda();
  },
};

for (const [kind, configure] of Object.entries(KINDS)) {
  describe(`a ${kind} remember-me cookie of an account`, () => {
    for (const [name, end] of Object.entries(ENDINGS)) {
      it(`ends with ${name}`, () =>
        visitAccounts(
          accountsApp((http) => http.rememberMe(configure)),
          async (app) => {
            await app.createAda();
            const remembered = await app.loggedIn({ 'remember-me': 'on' });
            await end(app);
            remembered.cookies.delete('SESSION');
            expect(await whoIs(remembered)).to.equal(undefined);

            const later = await app.loggedIn({ 'remember-me': 'on' });
            later.cookies.delete('SESSION');
            expect((await later.get('/account', HTML)).body).to.include(ADA);
            expect((await change(later, 'delete')).location).to.equal('/login');
          },
        ));
    }
  });
}
