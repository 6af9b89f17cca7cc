import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { markChanges } from '../../samples/lab/mark-changes.js';
import { root } from '../../scripts/set-up.js';
import { AppProcess, ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { seriousFindings } from '../support/axe.js';
import { Browser } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';

const FROM_SOURCES = ['--import', './test/register.js'];
const ALL = ['users', 'staff', 'primary', 'encoder', 'provider', 'manager', 'chain', 'properties', 'directory'];

describe('the lab', function () {
  this.timeout(120_000);
  let lab: AppProcess;
  let url: string;

  before(async () => {
    const ignored = ['--server.address=0.0.0.0', '--security.user.name=mallory'];
    lab = AppProcess.node([...FROM_SOURCES, 'samples/lab/app.ts', '--server.port=0', ...ignored], { cwd: root });
    url = await lab.url();
  });
  after(() => lab.stop('SIGKILL'));

  async function post(path, body) {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) });
    return { status: response.status, ...((await response.json()) as Record<string, never>) };
  }
  const start = (ticked, previous?) => post('/experiments', { ticked, previous });
  async function admits({ id }, account) {
    const { caller } = await post(`/experiments/${id}/logins`, account);
    return Boolean(caller && !caller.anonymous);
  }

  it('listens on loopback, whatever the properties say', () => {
    expect(url).to.match(/^http:\/\/127\.0\.0\.1:/);
  });

  it('rejects a foreign Host or Origin', async () => {
    const statusWith = (headers) =>
      new Promise((resolve, reject) => {
        request(url, { headers }, (response) => resolve(response.resume().statusCode))
          .on('error', reject)
          .end();
      });
    expect(await statusWith({ origin: url })).to.equal(200);
    expect(await statusWith({ host: 'localhost:8080' })).to.equal(200);
    for (const host of ['example.test', 'localhost.example.test']) expect(await statusWith({ host })).to.equal(403);
    for (const origin of ['http://example.test', 'http://127.0.0.1:1', 'null'])
      expect(await statusWith({ origin })).to.equal(403);
  });

  it('says what is wrong with a request', async () => {
    for (const ticked of [undefined, 'users', ['nonsense']])
      expect(await start(ticked))
        .to.include({ status: 400 })
        .and.property('message')
        .includes('users, staff');
    expect((await start(['primary'])).message).to.include('needs "staff"');
    expect(await post('/experiments/none/logins', { username: 1 })).to.include({ status: 400 });
    expect(await post('/experiments/none/logins', { username: 'a', password: 'b' })).to.include({ status: 404 });
  });

  it('marks added and removed rows, in place', () => {
    const rows = (letters) => [...letters].map((text) => ({ text }));
    const marked = markChanges(rows('abcd'), rows('axcde')).map(({ text, change }) => `${text} ${change ?? ''}`.trim());
    expect(marked).to.deep.equal(['a', 'b removed', 'x added', 'c', 'd', 'e added']);
  });

  it('marks nothing when nothing changed but the generated password', async () => {
    const first = await start([]);
    const second = await start([], first.id);
    expect(second.accounts).not.to.deep.equal(first.accounts);
    expect(
      Object.values(second.panels)
        .flat()
        .filter((row) => row.change),
    ).to.deep.equal([]);
  });

  describe('shows a program that, run by itself,', () => {
    const node = useProcesses();
    let folder: string;
    beforeEach(async () => {
      // Inside the project, where its imports resolve and its compiler options hold.
      folder = await mkdtemp(join(root, 'test', 'lab-'));
    });
    afterEach(() => rm(folder, { recursive: true }));

    async function save({ files }) {
      for (const { name, rows } of files) await writeFile(join(folder, name), rows.map(({ text }) => text).join('\n'));
    }
    const runSaved = () => node(['--import', '../register.js', 'app.ts', ...ON_LOOPBACK], { cwd: folder });

    for (const [ticked, admitted] of [
      [['properties'], ['erin']],
      [['users', 'staff'], []],
      [['users', 'staff', 'primary', 'encoder', 'chain', 'directory'], ['bob']],
      [['manager', 'properties'], ['dave']],
      [ALL, ['carol']],
    ]) {
      it(`logs and admits as the lab says, with ${ticked.join(', ')}`, async () => {
        const view = await start(ticked);
        await save(view);
        const app = runSaved();
        const appUrl = await app.url();
        for (const { text } of view.panels.log) expect(app.log).to.include(text);
        for (const account of view.accounts) {
          const expected = admitted.includes(account.username);
          expect(await admits(view, account), account.username).to.equal(expected);
          const { location } = await new Browser(appUrl).login(account.username, account.password);
          expect(location === '/', account.username).to.equal(expected);
        }
      });
    }

    it('fails as the lab says', async () => {
      const view = await start(['users', 'staff', 'directory']);
      await save(view);
      const app = runSaved();
      expect(await app.ended).to.include({ code: 1 });
      expect(view.failure.message).to.match(/App\.staff \(app\.ts:\d+\)/);
      expect(app.log).to.include(view.failure.message);
    });

    it('passes the compiler', async () => {
      await save(await start(ALL));
      const config = { extends: '../../tsconfig.json', include: ['app.ts'] };
      await writeFile(join(folder, 'tsconfig.json'), JSON.stringify(config));
      expect(await node(['node_modules/typescript/bin/tsc', '-p', folder], { cwd: root }).succeeded()).to.equal('');
    });
  });

  describe('in Chromium', () => {
    const openTab = useChromium();
    const settled = (page) => page.waitForSelector('main[aria-busy=false]');
    async function tick(page, name) {
      await page.getByRole('checkbox', { name }).press('Space');
      await settled(page);
    }
    async function logIn(page) {
      await page.getByRole('textbox', { name: 'Password' }).press('Enter');
      await page.waitForSelector('#steps li');
      return page.innerText('#verdict');
    }

    it('takes a visitor by keyboard from the generated user to their own, and to a failure', async () => {
      const { page, requests, errors } = await openTab();
      await page.goto(url);
      await settled(page);
      expect(await logIn(page)).to.include('Logged in as user');
      expect(lab.log).not.to.include('generated security password');

      await tick(page, /^A user service/);
      const [, line] = /App\.users \(app\.ts:(\d+)\)/.exec(await page.innerText('#conditions ins'));
      expect(await page.innerText(`#files ins[data-number="${line}"]`)).to.include('users()');
      expect(await page.innerText('#log del >> nth=0')).to.include('generated security password');
      expect(await page.innerText('#managers')).to.include('App.users');
      expect(await logIn(page)).to.equal('Logged in as ada, with ROLE_USER.');
      expect(await page.locator('#steps .tag').allInnerTexts()).to.include.members([
        'provider',
        'user service',
        'encoder',
      ]);

      await tick(page, /^A filter chain/);
      expect((await page.locator('#filters del').allInnerTexts()).join()).to.include('BasicAuthenticationFilter');

      await tick(page, /^A second/);
      expect(await logIn(page)).to.equal('Login failed.');
      await tick(page, /^A bean that needs/);
      expect(await page.innerText('#failure'))
        .to.include('App.users')
        .and.include('App.staff');
      expect(await page.getByRole('button', { name: 'Log in' }).isDisabled()).to.equal(true);

      await tick(page, /^@Primary/);
      await page.reload();
      await settled(page);
      await page.getByRole('button', { name: 'Try bob' }).press('Enter');
      await page.getByText('Logged in as bob').first().waitFor();
      expect(errors).to.deep.equal([]);
      expect(requests.filter((each) => !each.startsWith(`${url}/`))).to.deep.equal([]);
    });

    it('shows markup in the name of a bean as text', async () => {
      const { page, errors } = await openTab();
      const name = '<script>throw 1</script><img src=x>';
      await page.route(/experiments/, async (route) => {
        const response = await route.fetch();
        await route.fulfill({ response, body: (await response.text()).replace(/\busers\b/g, name) });
      });
      await page.goto(`${url}/#users`);
      await settled(page);
      await logIn(page);
      for (const part of ['#files', '#conditions', '#managers', '#log', '#steps'])
        expect(await page.innerText(part), part).to.include(name);
      expect(await page.locator('main :is(script, img)').count()).to.equal(0);
      expect(errors).to.deep.equal([]);
    });

    for (const colorScheme of ['light', 'dark'] as const) {
      for (const width of [1440, 360]) {
        it(`fits ${width} pixels in ${colorScheme}, with no serious finding`, async () => {
          const { page, errors } = await openTab({ colorScheme, viewport: { width, height: 900 } });
          async function check() {
            expect(await seriousFindings(page)).to.deep.equal([]);
            expect(await page.evaluate('document.documentElement.scrollWidth')).to.equal(width);
          }
          await page.goto(`${url}/#chain`);
          await settled(page);
          await tick(page, /^A provider/);
          await logIn(page);
          await check();
          await tick(page, /^A bean that needs/);
          await page.waitForSelector('#failure');
          await check();
          expect(errors).to.deep.equal([]);
        });
      }
    }
  });
});
