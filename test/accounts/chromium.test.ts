import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { type AppProcess, useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';
import { freePort } from '../support/server-process.js';
import { useSqlite } from '../support/services.js';
import { useSmtp } from '../support/smtp.js';
import { visitorAt } from '../support/visitor.js';

const ADA = 'ada@example.com';
const BOB = 'bob@example.com';
const [FIRST, SECOND, BOBS] = ['plum kettle by the river', 'nine owls over Lisbon', 'a quiet tram in March'];

describe('accounts in Chromium, with mail over SMTP', function () {
  this.timeout(600_000);
  const sqlite = useSqlite();
  const smtp = useSmtp();
  const node = useProcesses();
  const openTab = useChromium();

  it('takes an account from sign-up to deletion, and a restart between the steps loses nothing', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const args = [
      ...['--import', './test/register.js', 'samples/sqlite-users/app.ts'],
      ...['--server.address=127.0.0.1', `--server.port=${port}`],
      ...[`--datasource.url=${await sqlite.newDatabase()}`, ...smtp.args],
    ];
    const runs: AppProcess[] = [];
    async function restart(...more: string[]) {
      if (runs.length > 0) expect(await runs.at(-1)!.stop()).to.include({ code: 0 });
      runs.push(node([...args, ...more], { cwd: root }));
      await runs.at(-1)!.url();
    }
    const [ada, phone, bob] = await Promise.all([1, 2, 3].map(() => visitorAt(openTab, url)));

    // Sign up. The links outlive the process, and Bob opens his in another browser.
    await restart();
    await ada.open('/');
    await ada.press('Sign up', 'link');
    await ada.send('Sign up', { 'E-mail address': ' Ada@Example.com', Password: FIRST });
    await ada.sees('status', 'Check your mail');
    const confirmation = await smtp.next(ADA);
    await ada.signIn(ADA, FIRST);
    expect(ada.page.url()).to.equal(`${url}/login?error`);
    await phone.open('/signup');
    await phone.send('Sign up', { 'E-mail address': BOB, Password: BOBS });
    const bobsConfirmation = await smtp.next(BOB);
    await restart();

    // Confirm, and log in.
    for (const [visitor, { link }] of [
      [ada, confirmation],
      [bob, bobsConfirmation],
    ]) {
      await visitor.open(link);
      await visitor.press('Confirm');
      await visitor.sees('status', 'confirmed');
    }
    await ada.signIn(ADA, FIRST, { remember: true });
    await ada.sees('main', `Hello, ${ADA}`);

    // Forget the password on the phone. The session and the link outlive the process.
    await phone.open('/login');
    await phone.press('Forgot your password?', 'link');
    await phone.send('Send me a link', { 'E-mail address': ADA });
    const reset = await smtp.next(ADA);
    await restart();
    await ada.open('/');
    await ada.sees('main', `Hello, ${ADA}`);

    // The reset ends that session, its remember-me cookie and the old password.
    await phone.open(reset.link);
    await phone.send('Set password', { 'New password': SECOND });
    await phone.sees('status', 'new password is set');
    await restart(`--accounts.admin=${BOB}`);
    await ada.open('/');
    await ada.open('/');
    await ada.signIn(ADA, FIRST);
    expect(ada.page.url()).to.equal(`${url}/login?error`);
    await ada.signIn(ADA, SECOND);
    await phone.open(reset.link);
    await phone.sees('heading', 'no longer works');
    await phone.signIn(ADA, SECOND, { remember: true });
    await phone.sees('main', `Hello, ${ADA}`);

    // End the phone's session, and create an API key.
    await ada.press('Account', 'link');
    await ada.press(/^End the session/);
    await ada.press('API keys', 'link');
    await ada.send('Create key', { Name: 'Backups' });
    const key = await ada.page.innerText('#api-key');
    const callApi = () => new Browser(url).get('/api/me', { headers: { authorization: `Bearer ${key}` } });
    await ada.press('Done', 'link');
    await restart();
    await phone.open('/');
    await phone.open('/');
    expect(phone.page.url()).to.equal(`${url}/login`);

    // Use the key, and revoke it.
    expect(await callApi()).to.include({ status: 200, body: JSON.stringify({ name: ADA }) });
    await ada.open('/account/api-keys');
    await ada.sees('main', 'Last used');
    expect(await ada.page.content()).not.to.include(key);
    await ada.press('Revoke Backups');
    expect(await callApi()).to.include({ status: 401 });

    // Bob impersonates Ada, who stays signed in, and returns after a restart.
    await bob.signIn(BOB, BOBS);
    await bob.press('Users', 'link');
    await bob.press(`Impersonate: ${ADA}`);
    await restart();
    expect(await callApi()).to.include({ status: 401 });
    await bob.open('/');
    await bob.sees('region', `You are ${BOB}, acting as ${ADA}`);
    await bob.press('Return to your account');
    await bob.sees('heading', 'Users');
    expect(await bob.page.getByRole('region').count()).to.equal(0);

    // Delete the account.
    await ada.open('/account');
    await ada.page.getByLabel('This cannot be undone').check();
    await ada.press('Delete account');
    await ada.sees('status', 'deleted');
    await restart();
    await ada.signIn(ADA, SECOND);
    expect(ada.page.url()).to.equal(`${url}/login?error`);
    await bob.open('/admin');
    await bob.sees('main', BOB);
    expect(await bob.page.innerText('main')).not.to.include(ADA);

    // Chromium reports the status of the page for the used link.
    expect(phone.errors).to.have.length(1);
    expect(phone.errors[0]).to.include('status of 400');
    expect([...ada.errors, ...bob.errors]).to.deep.equal([]);
    for (const { requests } of [ada, phone, bob]) {
      expect(requests.filter((request) => !request.startsWith(`${url}/`))).to.deep.equal([]);
    }
    const log = runs.map((run) => run.log).join('');
    expect(log).not.to.match(/WARN|ERROR|\{bcrypt\}/);
    const tokens = [confirmation, reset].map(({ link }) => new URL(link).searchParams.get('token'));
    for (const secret of [FIRST, SECOND, BOBS, key, ...tokens]) expect(log).not.to.include(secret);
  });
});
