import { expect } from 'chai';
import knex from 'knex';
import { read } from '../docs/manual.js';
import { Browser, HTML } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';
import { useSqlite } from '../support/services.js';
import { useSmtp } from '../support/smtp.js';
import { visitorAt } from '../support/visitor.js';
import { useSample } from './use-sample.js';

// These are in the recorded database.
const MARKUP = `<img src=x onerror="alert('&')">`;
const PASSWORD = 'long enough';
const BOBS_SESSION = 'sv5Hhm_xTt05Frgy-9Chpr0LIDWko_NX';

const NEW_PASSWORD = 'plum kettle by the river';

describe('the sample sqlite-users', function () {
  this.timeout(240_000);
  const sqlite = useSqlite();
  const smtp = useSmtp();
  const start = useSample('sqlite-users');

  /** The argument for a database as the released sample wrote it, with its one session not yet expired. */
  async function releasedDatabase() {
    const database = await sqlite.newDatabase();
    const connection = { filename: database.slice('sqlite:'.length) };
    const sql = knex({ client: 'sqlite3', connection, useNullAsDefault: true });
    const statements = read('test/samples/sqlite-users-released.sql').trim().split(';\n');
    for (const statement of statements) await sql.raw(statement);
    await sql('haricot_sessions').update({ accessed_at: Date.now(), expires_at: Date.now() + 600_000 });
    await sql.destroy();
    return `--datasource.url=${database}`;
  }

  async function signedIn(url, name, password = PASSWORD) {
    const browser = new Browser(url);
    expect(await browser.login(name, password), name).to.include({ location: '/' });
    return browser;
  }

  async function submit(browser, page, path, form) {
    return browser.post(path, { ...HTML, form: { ...form, _csrf: await browser.csrfToken(page) } });
  }

  function useLink(browser, { link }, fields = {}) {
    const { pathname, search, searchParams } = new URL(link);
    return submit(browser, pathname + search, pathname, { token: searchParams.get('token'), ...fields });
  }

  it('does not start with an admin who has no account', async () => {
    const app = start(`--datasource.url=${await sqlite.newDatabase()}`, '--accounts.admin=ada');
    expect(await app.ended).to.include({ code: 1 });
    expect(app.log).to.include('"ada", who has no account');
  });

  it('opens the database of the released sample, with its names, roles, status and sessions', async () => {
    const app = start(await releasedDatabase(), '--accounts.admin=zoë ünal', ...smtp.args);
    const url = await app.url();
    for (const [typed, name, admin] of [
      ['ada', 'Ada', 200],
      ['bob', 'bob', 403],
      ['Zoë Ünal', 'Zoë Ünal', 200],
      [MARKUP, MARKUP, 403],
      ['dee@example.com', 'Dee@Example.com', 403],
      ['豆'.repeat(50), '豆'.repeat(50), 403],
    ] as const) {
      const browser = await signedIn(url, typed);
      expect(JSON.parse((await browser.get('/api/me')).body)).to.deep.equal({ name });
      expect(await browser.get('/admin', HTML), name).to.include({ status: admin });
      expect(await browser.get('/account', HTML), name).to.include({ status: 200 });
    }
    expect(await new Browser(url).login('cy', PASSWORD)).to.include({ location: '/login?error' });
    expect(await new Browser(url).login('bob', 'a guess')).to.include({ location: '/login?error' });

    const bob = new Browser(url);
    bob.cookies.set('SESSION', BOBS_SESSION);
    expect((await bob.get('/', HTML)).body).to.include('<bdi>bob</bdi>');
    expect(await bob.get('/password', HTML)).to.include({ location: '/account' });
    expect(app.log).not.to.match(/WARN|ERROR/);
  });

  it('lets those users change their password, move to an address, and reset by mail', async () => {
    const url = await start(await releasedDatabase(), ...smtp.args).url();
    const [ada, phone] = [await signedIn(url, 'ada'), await signedIn(url, 'ada')];
    await submit(ada, '/account', '/account/password', { password: NEW_PASSWORD });
    expect((await phone.get('/', HTML)).body).not.to.include('Hello');
    await submit(ada, '/account', '/account/email', { email: 'ada@bücher.example' });
    await useLink(ada, await smtp.next('ada@bücher.example'));
    expect(await new Browser(url).login('ada', NEW_PASSWORD)).to.include({ location: '/login?error' });
    const moved = await signedIn(url, 'Ada@Bücher.example', NEW_PASSWORD);
    expect(await moved.get('/admin', HTML)).to.include({ status: 200 });

    const [dee, old] = [new Browser(url), await signedIn(url, 'dee@example.com')];
    await submit(dee, '/password/forgot', '/password/forgot', { email: 'dee@example.com' });
    await useLink(dee, await smtp.next('dee@example.com'), { password: NEW_PASSWORD });
    await signedIn(url, 'dee@example.com', NEW_PASSWORD);
    expect((await old.get('/', HTML)).body).not.to.include('Hello');
  });

  it('refuses an admin form for nobody or for oneself, and any from a user', async () => {
    const url = await start(await releasedDatabase(), ...smtp.args).url();
    const [ada, bob] = [await signedIn(url, 'ada'), await signedIn(url, 'bob')];
    for (const [form, reason] of [
      [{}, 'no such user'],
      [{ username: 'a\0b' }, 'no such user'],
      [{ username: 'ADA' }, 'your own account'],
    ] as const) {
      const { status, body } = await submit(ada, '/admin', '/admin/disable', form);
      expect(status, reason).to.equal(422);
      expect(body).to.include(reason);
    }
    for (const path of ['/admin/disable', '/admin/promote', '/login/impersonate']) {
      expect(await submit(bob, '/account', path, { username: MARKUP }), path).to.include({ status: 403 });
    }
    const { body } = await ada.get('/admin?after=cy', HTML);
    expect(body).to.include('Dee@Example.com').and.not.include('<bdi>bob');
  });

  describe('in Chromium', () => {
    const openTab = useChromium();

    for (const name of [MARKUP, 'Dee@Example.com']) {
      it(`remembers ${name}, whom an admin disables, enables and promotes, with notices that show once`, async () => {
        const app = start(await releasedDatabase(), ...smtp.args);
        const url = await app.url();
        const [ada, user] = [await visitorAt(openTab, url), await visitorAt(openTab, url)];
        const closeBrowser = () => user.page.context().clearCookies({ name: 'SESSION' });
        await user.signIn(name, PASSWORD, { remember: true });
        await closeBrowser();
        await user.open('/');
        await user.sees('main', `Hello, ${name}`);

        await ada.signIn('ada', PASSWORD);
        await ada.press('Users', 'link');
        expect(await ada.page.getByRole('button', { name: ': Ada' }).count()).to.equal(0);
        await ada.press(`Disable: ${name}`);
        await ada.sees('status', `${name} is disabled.`);
        await ada.page.reload();
        expect(await ada.page.getByRole('status').count()).to.equal(0);
        const disabled = await new Browser(url).login(name, PASSWORD);
        expect(disabled).to.include({ location: '/login?error' });

        // Enabling revives neither the session nor the remember-me cookie.
        await ada.press(`Enable: ${name}`);
        await ada.sees('status', `${name} can sign in again.`);
        const { value } = (await user.page.context().cookies()).find((cookie) => cookie.name === 'SESSION')!;
        expect((await new Browser(url).get('/', { headers: { cookie: `SESSION=${value}` } })).body).not.to.include(
          'Hello',
        );
        await closeBrowser();
        await user.open('/');
        await user.sees('heading', 'sign in');

        await ada.press(`Impersonate: ${name}`);
        await ada.sees('region', `acting as ${name}`);
        await ada.press('Return to your account');
        await ada.press(`Make admin: ${name}`);
        await ada.sees('status', `${name} is an admin.`);
        await user.signIn(name, PASSWORD);
        await user.press('Users', 'link');
        await user.sees('heading', 'Users');

        expect([...ada.errors, ...user.errors]).to.deep.equal([]);
        expect(app.log).not.to.match(/WARN|ERROR|long enough|\{bcrypt\}/);
      });
    }
  });
});
