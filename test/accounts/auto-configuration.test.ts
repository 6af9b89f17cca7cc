import { expect } from 'chai';
import express from 'express';
import { Bean, Configuration } from 'haricot';
import {
  AccountMails,
  Accounts,
  AccountStore,
  AccountViews,
  EnableAccounts,
  MailSender,
  PasswordPolicy,
} from 'haricot/accounts';
import { explain } from 'haricot/explain';
import { html, PasswordEncoder, secure, UserDetailsService } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { once } from 'node:events';
import { Browser, HTML } from '../support/browser.js';
import { usersOf } from '../support/secured-app.js';
import { accountsApp, ADA, bareApp, Inbox, openForm, OTHER, PASSWORD, submit, visitAccounts } from './app.js';

class MapStore extends AccountStore {
  rows = new Map();
  find = (email) => this.rows.get(email);
  create = (account) => !this.rows.has(account.email) && !!this.rows.set(account.email, account);
  update = (current, changes) => !!this.rows.set(current.email, { ...current, ...changes });
  delete = (email) => this.rows.delete(email);
}
class OwnPolicy extends PasswordPolicy {
  check = (password) => (password === 'pin' ? undefined : 'Use the pin.');
}
class OwnViews extends AccountViews {
  override signUp = () => html`<h1>Join us</h1>`;
}
class OwnMails extends AccountMails {
  override resetPassword = ({ link }) => ({ subject: 'Neues Passwort', text: link });
}
class OwnEncoder extends PasswordEncoder {
  encode = (raw) => `own:${raw}`;
  matches = (raw, hash) => hash === `own:${raw}`;
}

const failureOf = (runner) => runner.run(() => 'started').catch((error) => error);

describe('@EnableAccounts()', () => {
  it('works with nothing else declared, and the generated user backs off', () =>
    visitAccounts(bareApp, async ({ context, log, createAda, canLogIn }) => {
      expect(context.containsBean('inMemoryUserDetailsManager')).to.equal(false);
      expect(log.join('\n')).not.to.match(/WARN/);
      await createAda();
      expect(await canLogIn(ADA, PASSWORD)).to.equal(true);
    }));

  const replacements = [
    [
      AccountStore,
      MapStore,
      'accountStore',
      async (app) => {
        await app.createAda();
        expect([...app.context.getBean(AccountStore).rows.keys()]).to.deep.equal([ADA]);
        expect(await app.canLogIn(ADA, PASSWORD)).to.equal(true);
      },
    ],
    [
      PasswordPolicy,
      OwnPolicy,
      'passwordPolicy',
      async ({ browser }) => {
        expect((await submit(browser(), '/signup', { email: ADA, password: PASSWORD })).body).to.include(
          'Use the pin.',
        );
      },
    ],
    [
      AccountViews,
      OwnViews,
      'accountViews',
      async ({ browser }) => {
        expect((await browser().get('/signup', HTML)).body).to.equal('<h1>Join us</h1>');
      },
    ],
    [
      AccountMails,
      OwnMails,
      'accountMails',
      async (app) => {
        await app.createAda();
        await submit(app.browser(), '/password/forgot', { email: ADA });
        expect((await app.inbox.next()).subject).to.equal('Neues Passwort');
      },
    ],
    [
      PasswordEncoder,
      OwnEncoder,
      'accountPasswordEncoder',
      async (app) => {
        await app.createAda();
        expect((await app.context.getBean(AccountStore).find(ADA)).passwordHash).to.equal(`own:${PASSWORD}`);
        expect(await app.canLogIn(ADA, PASSWORD)).to.equal(true);
      },
    ],
    [
      MailSender,
      Inbox,
      'fileMailSender',
      async (app) => {
        await submit(app.browser(), '/signup', { email: ADA, password: PASSWORD });
        expect((await app.inbox.next()).html).to.include('/signup/confirm?token=');
      },
    ],
  ];
  for (const [type, Own, bean, check] of replacements) {
    it(`backs off for the app's ${type.name}, and explains it`, () => {
      const base = type === MailSender ? bareApp : bareApp.withBean(MailSender, () => new Inbox());
      return visitAccounts(
        base.withBean(type, () => new Own(), { name: 'own' }),
        async (app) => {
          expect(app.context.containsBean(bean)).to.equal(false);
          const explanation = await explain(app.context);
          expect(JSON.stringify(explanation.sections)).to.include(Own.name);
          expect(JSON.stringify(explanation)).to.include(bean);
          await check(app);
        },
      );
    });
  }

  it("warns of the app's own UserDetailsService, and of a chain with other users", async () => {
    await visitAccounts(
      accountsApp().withBean(UserDetailsService, () => usersOf()),
      ({ log }) => {
        expect(log.join('\n')).to.include('declare an AccountStore bean');
      },
    );
    await visitAccounts(
      accountsApp((http) => http.userDetailsService(usersOf())),
      async ({ log, browser }) => {
        expect(log.join('\n')).to.include('serves no pages');
        expect((await browser().get('/signup', HTML)).location).to.equal('/login');
      },
    );
  });

  it('needs a base URL and a mail server in production, and warns of a database in memory', async () => {
    const production = { NODE_ENV: 'production' };
    const withUrl = { ...production, 'accounts.base-url': 'https://app.example.com' };
    expect((await failureOf(accountsApp().withProperties(production))).message).to.include('Set accounts.base-url');
    expect((await failureOf(bareApp.withProperties(withUrl))).message).to.include('spring.mail.host');
    for (const url of ['app.example.com', 'ftp://example.com', 'https://example.com/?a', 'https://u:p@example.com']) {
      const failure = await failureOf(accountsApp().withProperties({ 'accounts.base-url': url }));
      expect(failure.message, url).to.include('not an http or https URL');
    }
    await visitAccounts(accountsApp().withProperties(withUrl), ({ log }) => {
      expect(log.join('\n')).to.match(/WARN.*all accounts end with the process/);
    });
  });

  for (const baseUrl of [undefined, 'https://app.example.com/', 'https://app.example.com/shop']) {
    it(`links under the context path to ${baseUrl ?? 'its own address'}, whatever the Host header says`, () => {
      const properties = { 'server.servlet.context-path': '/shop', ...(baseUrl && { 'accounts.base-url': baseUrl }) };
      return visitAccounts(accountsApp().withProperties(properties), async ({ browser, inbox, url }) => {
        const send = await openForm(browser(), '/shop/signup');
        await send({ email: ADA, password: PASSWORD }, { host: 'other.example', 'x-forwarded-host': 'other.example' });
        const mail = await inbox.next();
        expect(mail.url.origin).to.equal(new URL(baseUrl ?? url).origin);
        expect((await submit(browser(), mail.path)).location).to.equal('/shop/login?account-confirmed');
      });
    });
  }

  it('works in an Express app of its own, behind body parsers and under a prefix', async () => {
    const inbox = new Inbox();
    @Configuration()
    @EnableAccounts()
    class Config {
      @Bean(MailSender)
      inbox() {
        return inbox;
      }
    }
    const security = await secure(Config, { properties: { 'logging.level.root': 'error' } });
    const server = express().use(express.json(), express.urlencoded()).use('/shop', security).listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const ada = new Browser(`http://127.0.0.1:${server.address().port}`);
      const headers = { 'x-csrf-token': await ada.csrfToken('/shop/signup') };
      await ada.post('/shop/signup', { headers, json: { email: ADA, password: PASSWORD } });
      const { path, url } = await inbox.next();
      expect(url.host).to.equal(`127.0.0.1:${server.address().port}`);
      expect((await submit(ada, path)).location).to.equal('/shop/login?account-confirmed');
    } finally {
      server.close();
      await security.context.close();
    }
  });

  it('upgrades an outdated hash at login', () =>
    visitAccounts(bareApp, async ({ context, canLogIn }) => {
      const store = context.getBean(AccountStore);
      await store.create({ email: ADA, passwordHash: '{noop}old', enabled: true, roles: [] });
      expect(await canLogIn(ADA, 'old')).to.equal(true);
      expect((await store.find(ADA)).passwordHash).to.match(/^\{bcrypt\}/);
    }));

  it('counts the failed logins of all spellings together', () =>
    visitAccounts(
      accountsApp((http) => http.loginThrottling((limits) => limits.byAccount({ maxFailures: 2 }))),
      async (app) => {
        await app.createAda();
        for (const email of ['ADA@example.com', ' ada@EXAMPLE.com ']) await app.canLogIn(email, OTHER);
        expect((await app.browser().login(ADA, PASSWORD)).status).to.equal(429);
      },
    ));

  it('is known to routes and trace, which sends and spends nothing', () =>
    visitAccounts(accountsApp(), async ({ context, createAda, resetLink, inbox, browser, accounts }) => {
      const endpoints = (await auditRoutes(context)).endpoints.map(({ endpoint }) => endpoint);
      expect(endpoints).to.include.members(['POST /signup', 'GET /password/reset', 'GET /account']);
      await createAda();
      await submit(browser(), '/signup', { email: 'bob@example.com', password: OTHER });
      const { path } = await inbox.next('bob@example.com');
      for (const request of [
        { path },
        { path: `/password/forgot?email=${ADA}` },
        { path: '/account/delete', as: ADA },
      ]) {
        const traced = await trace(context, { method: 'POST', ...request });
        expect(JSON.stringify(traced), request.path)
          .to.include('"name":"AccountsFilter","outcome":"answered"')
          .and.include('302');
      }
      await resetLink();
      expect(inbox.mails).to.deep.equal([]);
      expect((await accounts.list()).map(({ email }) => email)).to.deep.equal([ADA]);
      expect((await browser().get(path, HTML)).status).to.equal(200);
    }));
});

describe('the Accounts bean', () => {
  it('ends sessions when roles change, and links when an account is disabled', () =>
    visitAccounts(accountsApp(), async ({ context, createAda, loggedIn, resetLink, browser, canLogIn }) => {
      const accounts = context.getBean(Accounts);
      expect([await createAda(), await createAda()]).to.deep.equal([true, false]);
      const [ada, link] = [await loggedIn(), await resetLink()];
      expect(await accounts.setRoles('ADA@example.com', ['ADMIN'])).to.equal(true);
      expect((await ada.get('/me')).body).to.include('session has ended');
      await accounts.setEnabled(ADA, false);
      expect(await accounts.find(ADA)).to.deep.equal({ email: ADA, enabled: false, roles: ['ADMIN'] });
      expect(await canLogIn(ADA, PASSWORD)).to.equal(false);
      await accounts.setEnabled(ADA, true);
      expect((await browser().get(link, HTML)).status).to.equal(400);
      expect(await accounts.delete('nobody@example.com')).to.equal(false);
    }));

  it('rejects bad arguments', () =>
    visitAccounts(accountsApp(), async ({ accounts }) => {
      const calls = [
        accounts.create({ email: 'ada', password: PASSWORD }),
        accounts.create({ email: ADA, password: 'short' }),
        accounts.setRoles(ADA, ['ROLE_ADMIN']),
        accounts.setRoles(ADA, 'ADMIN'),
        accounts.setEnabled(ADA, 'false'),
        accounts.list({ limit: 0 }),
      ];
      for (const { reason } of await Promise.allSettled(calls)) expect(reason.code).to.equal('INVALID_ACCOUNT');
    }));
});
