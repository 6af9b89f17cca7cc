import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { AccountStore, MailSender } from 'haricot/accounts';
import { BCryptPasswordEncoder, PasswordEncoder } from 'haricot/security';
import { HTML } from '../support/browser.js';
import { accountsApp, ADA, bareApp, Inbox, openForm, OTHER, PASSWORD, submit, visitAccounts, whoIs } from './app.js';

const cheapApp = bareApp.withBean(PasswordEncoder, () => new BCryptPasswordEncoder(4));

describe('resetting a password', () => {
  it('sets it once, ends sessions and other links, and logs nobody in', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, loggedIn, resetLink, canLogIn }) => {
      await createAda();
      const [elsewhere, earlier, link, ada] = [await loggedIn(), await resetLink(), await resetLink(), browser()];
      const [reset, replay] = [await openForm(ada, link), await openForm(browser(), link)];
      expect((await reset({ password: 'short' })).body).to.include('at least 15');
      const clicks = await Promise.all([reset({ password: OTHER }), reset({ password: OTHER })]);
      for (const { location } of clicks) expect(location).to.equal('/login?password-reset');
      expect((await reset({ password: `${OTHER} again` })).status).to.equal(400);
      expect((await replay({ password: OTHER })).status).to.equal(400);
      expect((await browser().get(earlier, HTML)).body).to.include('no longer works');
      expect([await whoIs(ada), await whoIs(elsewhere)]).to.deep.equal([undefined, undefined]);
      expect([await canLogIn(ADA, PASSWORD), await canLogIn(ADA, OTHER)]).to.deep.equal([false, true]);
    }));

  it('responds before it looks the address up', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, context, inbox }) => {
      await createAda();
      const store = context.getBean(AccountStore);
      const find = store.find.bind(store);
      let release;
      const held = new Promise((resolve) => (release = resolve));
      store.find = (email) => held.then(() => find(email));
      for (const email of ['nobody@example.com', ADA]) {
        expect((await submit(browser(), '/password/forgot', { email })).location).to.equal(
          '/password/forgot?reset-sent',
        );
        expect((await submit(browser(), '/signup', { email: `x${email}`, password: OTHER })).status).to.equal(302);
      }
      release();
      await inbox.next();
      expect(inbox.mails.map(({ to }) => to)).not.to.include('nobody@example.com');
    }));

  it('has links that expire, and that serve one purpose', () =>
    visitAccounts(accountsApp().withProperties({ 'accounts.link-lifetime': '1ms' }), async (app) => {
      await app.createAda();
      const link = await app.resetLink();
      await sleep(5);
      expect((await app.browser().get(link, HTML)).status).to.equal(400);
      await submit(app.browser(), '/signup', { email: 'bob@example.com', password: OTHER });
      const { token } = await app.inbox.next('bob@example.com');
      expect((await app.browser().get(`/password/reset?token=${token}`, HTML)).status).to.equal(400);
    }));

  it('refuses a login that was checking the old password meanwhile', () =>
    visitAccounts(accountsApp(), async ({ browser, createAda, resetLink, context }) => {
      await createAda();
      const reset = await openForm(browser(), await resetLink());
      const encoder = context.getBean(PasswordEncoder);
      const matches = encoder.matches.bind(encoder);
      encoder.matches = async (raw, hash) => {
        encoder.matches = matches;
        expect((await reset({ password: OTHER })).status).to.equal(302);
        return matches(raw, hash);
      };
      const thief = browser();
      expect((await thief.login(ADA, PASSWORD)).location).to.equal('/login?error');
      expect(await whoIs(thief)).to.equal(undefined);
    }));

  it('tells credential stores whether the owner may have changed', () => {
    const resets = [];
    const store = { title: 'Keys', page: '/keys', deleteUser() {}, renameUser() {} };
    const app = accountsApp((http) =>
      http.addCredentialStore({ ...store, revokeAfterReset: (_, reset) => resets.push(reset) }),
    );
    return visitAccounts(app, async ({ browser, inbox, resetLink }) => {
      await submit(browser(), '/signup', { email: ADA, password: OTHER });
      await submit(browser(), (await inbox.next()).path);
      for (let i = 0; i < 2; i++) await submit(browser(), await resetLink(), { password: PASSWORD });
      expect(resets).to.deep.equal([{ ownerChanged: true }, { ownerChanged: false }]);
    });
  });

  it('logs one line without the token while mail is down, and can be asked again', () => {
    const inbox = new Inbox();
    const failed = new Inbox();
    const sender = {
      send(mail) {
        sender.send = (next) => inbox.send(next);
        failed.send(mail);
        throw new Error(`refused:\n${mail.text}`);
      },
    };
    return visitAccounts(
      cheapApp.withBean(MailSender, () => sender),
      async ({ browser, createAda, log }) => {
        await createAda();
        await submit(browser(), '/password/forgot', { email: ADA });
        const { token } = await failed.next();
        await submit(browser(), '/password/forgot', { email: ADA });
        expect((await submit(browser(), (await inbox.next()).path, { password: OTHER })).status).to.equal(302);
        expect(log.filter((line) => line.includes('could not be sent'))).to.have.length(1);
        expect(log.join('\n')).not.to.include(token);
      },
    );
  });

  it('finishes a slow mail before the app closes', async () => {
    const sent = [];
    const slow = { send: ({ to }) => sleep(200).then(() => sent.push(to)) };
    await visitAccounts(
      cheapApp.withBean(MailSender, () => slow),
      async ({ browser, createAda }) => {
        await createAda();
        await submit(browser(), '/password/forgot', { email: ADA });
      },
    );
    expect(sent).to.deep.equal([ADA]);
  });
});
