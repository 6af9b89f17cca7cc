import { Router } from 'express';
import { Accounts, EnableAccounts, MailSender } from 'haricot/accounts';
import { BCryptPasswordEncoder, HttpSecurity, PasswordEncoder, SecurityFilterChain } from 'haricot/security';
import { Routes } from 'haricot/web';
import { setTimeout as sleep } from 'node:timers/promises';
import { HTML } from '../support/browser.js';
import { echo, securedApp, visit } from '../support/secured-app.js';

export const ADA = 'ada@example.com';
export const PASSWORD = 'plum orchard under snow';
export const OTHER = 'seven herons wade slowly';

@EnableAccounts()
class App {}

export const bareApp = securedApp.withConfiguration(App).withBean(Routes, () => Router().use(echo));

/** Keeps the mails, and hands out each once. */
export class Inbox extends MailSender {
  mails = [];

  send(mail) {
    const url = new URL(/https?:\S+/.exec(mail.text)[0]);
    this.mails.push({ ...mail, url, path: url.pathname + url.search, token: url.searchParams.get('token') });
  }

  async next(to = ADA) {
    for (let waited = 0; waited < 5000; waited += 5) {
      const index = this.mails.findIndex((mail) => mail.to === to);
      if (index >= 0) return this.mails.splice(index, 1)[0];
      await sleep(5);
    }
    throw new Error(`No mail arrived for ${to}.`);
  }
}

/** An app with a cheap encoder and an inbox. `configure` gives it a chain of its own. */
export function accountsApp(configure?) {
  const app = bareApp
    .withBean(MailSender, () => new Inbox())
    .withBean(PasswordEncoder, () => new BCryptPasswordEncoder(4));
  const locked = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin();
  if (!configure) return app;
  return app.withBean(SecurityFilterChain, (http) => configure(locked(http)).build(), { inject: [HttpSecurity] });
}

/** Opens a page, and returns a function that submits one of its forms. */
export async function openForm(browser, page, action = page.split('?')[0]) {
  const opened = await browser.get(page, HTML);
  const token = /name="token" value="([^"]*)"/.exec(opened.body)?.[1];
  const hidden = { _csrf: await browser.csrfToken(opened), ...(token && { token }) };
  return (fields = {}, headers = {}) =>
    browser.post(action, { headers: { ...HTML.headers, ...headers }, form: { ...hidden, ...fields } });
}

export const submit = async (browser, page, fields?, action?) => (await openForm(browser, page, action))(fields);

export async function postJson(browser, path, json) {
  const { csrfToken } = JSON.parse(
    (await browser.get('/password/forgot', { headers: { accept: 'application/json' } })).body,
  );
  const { status, body } = await browser.post(path, { json, headers: { 'x-csrf-token': csrfToken } });
  return { status, body: body.startsWith('{') ? JSON.parse(body) : body };
}

export const whoIs = async (browser) => /^GET \/me (.*)/.exec((await browser.get('/me', HTML)).body)?.[1];

/** Runs a test against the started app, with shortcuts for what most tests do. */
export function visitAccounts(runner, test) {
  return visit(runner, (app) => {
    const inbox = app.context.getBean(MailSender);
    const accounts = app.context.getBean(Accounts);
    return test({
      ...app,
      inbox,
      accounts,
      createAda: () => accounts.create({ email: ADA, password: PASSWORD }),
      canLogIn: async (email, password) => (await app.browser().login(email, password)).location === '/',
      async loggedIn(fields = {}) {
        const browser = app.browser();
        await submit(browser, '/login', { username: ADA, password: PASSWORD, ...fields });
        return browser;
      },
      async resetLink(email = ADA) {
        await submit(app.browser(), '/password/forgot', { email });
        return (await inbox.next(email)).path;
      },
    });
  });
}
