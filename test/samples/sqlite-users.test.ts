import { expect } from 'chai';
import { Browser, HTML } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';
import { useSqlite } from '../support/services.js';
import { useSample } from './use-sample.js';

const MARKUP = `<img src=x onerror="alert('&')">`;

describe('the sample sqlite-users', function () {
  this.timeout(180_000);
  const sqlite = useSqlite();
  const start = useSample('sqlite-users');

  it('rejects invalid forms with a reason, and gives a contested name to one visitor', async () => {
    const url = await start(`--datasource.url=${await sqlite.newDatabase()}`).url();
    async function signUp(form) {
      const browser = new Browser(url);
      return browser.post('/signup', { ...HTML, form: { ...form, _csrf: await browser.csrfToken('/signup') } });
    }

    const password = 'long enough';
    for (const [form, reason] of [
      [{}, 'Enter a username'],
      [{ username: 'x'.repeat(51), password }, 'at most 50'],
      [{ username: 'a\0b', password }, 'invisible'],
      [{ username: 'ada\u200b', password }, 'invisible'],
      [{ username: 'ada', password: 'short' }, 'at least 8'],
      [{ username: 'ada', password: `${'é'.repeat(36)}x` }, 'too long'],
    ] as const) {
      const { status, body } = await signUp(form);
      expect(status, reason).to.equal(422);
      expect(body).to.include(reason);
    }
    expect(await signUp({ username: '豆'.repeat(50), password: 'é'.repeat(36) })).to.include({ status: 303 });

    const rivals = await Promise.all(['ada', 'ada', 'ADA', ' Ada '].map((username) => signUp({ username, password })));
    expect(rivals.map(({ status }) => status).sort()).to.deep.equal([303, 422, 422, 422]);

    const stale = await new Browser(url).post('/signup', { ...HTML, form: { username: 'bob', password } });
    expect(stale.status).to.equal(403);
    expect(stale.body).to.include('That form has expired');
  });

  it('does not start with an admin who has no account', async () => {
    const app = start(`--datasource.url=${await sqlite.newDatabase()}`, '--accounts.admin=ada');
    expect(await app.ended).to.include({ code: 1 });
    expect(app.log).to.include('"ada", who has no account');
  });

  describe('in Chromium', () => {
    const openTab = useChromium();

    async function visitor(url) {
      const tab = await openTab();
      const { page } = tab;
      await page.goto(url);
      async function press(name, role: 'button' | 'link' = 'button') {
        await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).click()]);
      }
      async function send(button, fields: Record<string, string>) {
        for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
        await press(button);
      }
      return {
        ...tab,
        press,
        send,
        signUp: (Username, Password) => send('Create account', { Username, Password }),
        signIn: (Username, Password) => send('Sign in', { Username, Password }),
        async sees(role, text) {
          expect(await page.getByRole(role).first().innerText()).to.include(text);
        },
      };
    }

    it('takes two people through sign-up, a restart, a new password and the admin page', async () => {
      const database = `--datasource.url=${await sqlite.newDatabase()}`;
      const firstRun = start(database);
      let url = await firstRun.url();
      const origins = [url];

      const ada = await visitor(url);
      await ada.signIn('ada', 'first secret');
      await ada.sees('alert', 'Wrong username or password');
      await ada.press('Create an account', 'link');
      await ada.signUp('ada', 'x'.repeat(73));
      await ada.sees('alert', 'too long');
      await ada.signUp('ada', 'first secret');
      await ada.sees('heading', 'Hello, ada');
      await ada.sees('main', '--accounts.admin');

      const eve = await visitor(`${url}/signup`);
      await eve.signUp('ada', 'eve secret');
      await eve.sees('alert', 'That name is taken');
      await eve.signUp(MARKUP, 'short');
      expect(await eve.page.getByLabel('Username').inputValue()).to.equal(MARKUP);
      await eve.signUp(MARKUP, 'eve secret');
      await eve.sees('heading', `Hello, ${MARKUP}`);

      expect(await firstRun.stop()).to.include({ code: 0 });
      const secondRun = start(database, '--accounts.admin=ada');
      origins.push((url = await secondRun.url()));
      await eve.page.goto(url);
      await eve.sees('heading', `Hello, ${MARKUP}`);
      await eve.page.goto(`${url}/admin`);
      await eve.sees('heading', 'For admins only');
      await ada.page.goto(url);
      await ada.sees('status', 'signed out');
      await ada.signIn('ada', 'first secret');

      const phone = await visitor(url);
      await phone.signIn('ada', 'first secret');
      await ada.press('Password', 'link');
      await ada.send('Change password', { 'Current password': 'a guess', 'New password': 'second secret' });
      await ada.sees('alert', 'not your current password');
      await phone.page.reload();
      await phone.sees('heading', 'Hello, ada');
      await ada.send('Change password', { 'Current password': 'first secret', 'New password': 'second secret' });
      await ada.sees('status', 'Your password is changed');
      await phone.page.reload();
      await phone.sees('status', 'signed out');
      await phone.signIn('ada', 'first secret');
      await phone.sees('alert', 'Wrong username or password');
      await phone.signIn('ada', 'second secret');
      await phone.sees('heading', 'Hello, ada');

      await ada.press('Users', 'link');
      expect(await ada.page.getByRole('button', { name: 'Disable ada' }).count()).to.equal(0);
      await ada.press(`Disable ${MARKUP}`);
      await ada.sees('table', 'Disabled');
      await eve.page.goto(url);
      await eve.sees('status', 'signed out');
      await eve.signIn(MARKUP, 'eve secret');
      await eve.sees('alert', 'Wrong username or password, or the account is disabled');
      await ada.press(`Enable ${MARKUP}`);
      await eve.signIn(MARKUP, 'eve secret');
      await eve.sees('heading', `Hello, ${MARKUP}`);

      await ada.page.setViewportSize({ width: 320, height: 640 });
      expect(await ada.page.evaluate('document.documentElement.scrollWidth')).to.equal(320);
      await ada.press('Sign out');
      await ada.sees('status', 'You are signed out');
      await ada.page.goto(`${url}/admin`);
      await ada.sees('heading', 'Sign in');

      for (const { requests, errors } of [ada, eve, phone]) {
        expect(requests.filter((request) => !origins.includes(new URL(request).origin))).to.deep.equal([]);
        expect(errors.filter((error) => !/status of (403|422)/.test(error))).to.deep.equal([]);
      }
      expect(firstRun.log + secondRun.log).not.to.match(/WARN|ERROR|secret|\{bcrypt\}/);
    });
  });
});
