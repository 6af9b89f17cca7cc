import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { AppProcess, ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { seriousFindings } from '../support/axe.js';
import { Browser } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';

describe("the lab's page", function () {
  this.timeout(120_000);
  const openTab = useChromium();
  const node = useProcesses();
  let lab: AppProcess;
  let url: string;

  async function startLab(port) {
    lab = AppProcess.node(['--import', './test/register.js', 'samples/lab/app.ts', `--server.port=${port}`], {
      cwd: root,
    });
    url = await lab.url();
  }
  async function restartLab() {
    await lab.stop('SIGKILL');
    await startLab(new URL(url).port);
  }
  before(() => startLab(0));
  after(() => lab?.stop('SIGKILL'));

  const settled = (page) => page.waitForSelector('main[aria-busy=false]');
  const toggle = (page, name) => page.getByRole('checkbox', { name }).press('Space');
  const ticksOn = (page) => page.$$eval('#switches :checked', (boxes) => boxes.map(({ value }) => value));
  async function open(ticks = '', options?) {
    const { page } = await openTab(options);
    await page.goto(`${url}/#${ticks}`);
    await settled(page);
    return page;
  }
  async function tick(page, name) {
    await toggle(page, name);
    await settled(page);
  }
  async function logIn(page) {
    await page.getByRole('textbox', { name: 'Password' }).press('Enter');
    await page.waitForSelector('#steps li');
    return page.innerText('#verdict');
  }
  async function press(page, name) {
    await page.getByRole('button', { name }).click();
    await page.waitForSelector('#verdict:is(.good, .bad)');
    return page.innerText('#verdict');
  }
  /** Holds back the response to the next request for this path. `release` resolves once the page could have shown it. */
  async function holdNext(page, path) {
    let hold;
    const held = new Promise((resolve) => (hold = resolve));
    await page.route(path, async (route) => hold({ route, response: await route.fetch() }), { times: 1 });
    async function release() {
      const { route, response } = await held;
      await route.fulfill({ response });
      await page.evaluate("fetch('switches').then((response) => response.json())");
    }
    return { held, release };
  }
  async function expectNoResult(page) {
    const results =
      '#files *, .rows *, #accounts *, #verdict *, #verdict:not(:empty), #steps *, #start-steps *, #source pre *';
    expect(
      await page.locator(`${results}, #status.good, .unused:visible, #link:visible, #failure:visible`).count(),
    ).to.equal(0);
    expect(await page.getByRole('button', { name: 'Log in' }).isDisabled()).to.equal(true);
  }

  it('takes a visitor by keyboard from the generated user to their own, and to a failure', async () => {
    const { page, requests, errors } = await openTab();
    await page.goto(url);
    await settled(page);
    expect(await logIn(page)).to.equal('Logged in as user, with no roles.');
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
    expect(await logIn(page)).to.match(/^Login failed\./);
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
        await page.goto(`${url}/#users,chain,api,links`);
        await settled(page);
        await tick(page, /^A manager/);
        await press(page, 'Send a sign-in link');
        await press(page, 'Try dave');
        await check();
        await tick(page, /^A second/);
        await page.waitForSelector('#failure');
        await check();
        expect(errors).to.deep.equal([]);
      });
    }
  }

  describe('says what is unused, and why', () => {
    for (const [ticks, user, unused, cause] of [
      ['users,manager', 'dave', 'App.manager', 'uses App.users, and falls back'],
      ['users,properties', 'erin', 'security.user.*', 'backed off because of App.users'],
      ['users,provider', 'ada', 'App.users', 'uses App.provider'],
      ['users,staff,primary', 'ada', 'App.users', 'uses App.staff, because that one is @Primary'],
      ['users,staff', 'bob', 'App.staff', 'neither is @Primary'],
    ]) {
      it(`when ${user} is refused with ${ticks}`, async () => {
        const page = await open(ticks);
        expect(await press(page, `Try ${user}`))
          .to.include(`${unused}, which has ${user}, is unused.`)
          .and.include(cause);
        expect((await page.innerText('#status')).split('Unused:')[1]).to.include(unused);
        expect((await page.locator('#usage li:has(.unused)').allInnerTexts()).join()).to.include(cause);
      });
    }

    it('beside the tick, also of a bean that has no user', async () => {
      const page = await open('encoder,manager');
      expect(await page.locator('#switches label:has(.unused:visible) input').inputValue()).to.equal('encoder');
      expect(await page.innerText('#usage li:has(.unused)'))
        .to.include('App.encoder')
        .and.include('it created none');
    });

    it('when a user service is injected but checks no password', async () => {
      const page = await open('users,provider,directory');
      expect(await press(page, 'Try ada'))
        .to.include('checks no password')
        .and.include('App.provider');
      expect(await page.innerText('#usage')).to.include('injected into App.directory');
    });
  });

  it('keeps "Try user" after the generated user is gone, and says why it fails', async () => {
    const page = await open();
    const password = await page.inputValue('[name=password]');
    await tick(page, /^A user service/);
    expect(await press(page, 'Try user'))
      .to.include('The generated user is gone')
      .and.include('App.users');
    expect(await page.inputValue('[name=password]')).to.equal(password);
  });

  it('says that a mended app now starts', async () => {
    const page = await open('users,staff,directory');
    expect(await page.innerText('#status')).to.equal('The app could not start.');
    await tick(page, /^@Primary/);
    expect(await page.innerText('#status')).to.match(/^The app now starts\./);
  });

  describe('when the server has forgotten an app', () => {
    it('shows the true changes and logs in, after a restart of the lab', async () => {
      const [ticking, loggingIn, linking] = [await open(), await open(), await open('users,links')];
      await press(linking, 'Send a sign-in link');
      await restartLab();

      await tick(ticking, /^A user service/);
      expect(await ticking.innerText('#status')).to.include('Changed: conditions, managers, log');
      expect(await ticking.innerText('#log del >> nth=0')).to.include('generated security password');

      expect(await logIn(loggingIn)).to.include('Logged in as user');
      expect(await loggingIn.innerText('#log')).to.include(await loggingIn.inputValue('[name=password]'));

      expect(await press(linking, /token=/)).to.include('lost the token');
      await press(linking, 'Send a sign-in link');
      expect(await press(linking, /token=/)).to.include('Logged in as ada');
    });

    it('does the same after many ticks in another tab', async () => {
      const page = await open();
      for (let count = 0; count < 16; count++) await page.request.post(`${url}/experiments`, { data: { ticked: [] } });
      expect(await press(page, 'Try user')).to.include('Logged in as user');
      await tick(page, /^A user service/);
      expect(await page.innerText('#conditions ins')).to.include('App.users');
    });
  });

  it('follows the address on Back, on Forward and to a pasted link', async () => {
    const page = await open();
    async function expectTicks(ticks, shown) {
      await page.locator('#managers', { hasText: shown }).waitFor();
      expect(await ticksOn(page)).to.deep.equal(ticks);
      expect(new URL(page.url()).hash.slice(1)).to.equal(ticks.join());
    }
    await tick(page, /^A user service/);
    await page.goto(`${url}/#primary,nonsense%2Cprovider`);
    await expectTicks(['provider'], 'App.provider');
    await page.goBack();
    await expectTicks(['users'], 'App.users');
    await page.goBack();
    await expectTicks([], 'UserDetailsServiceAutoConfiguration.inMemoryUserDetailsManager');
    await page.goForward();
    await expectTicks(['users'], 'App.users');
    await settled(page);
    expect(await logIn(page)).to.include('Logged in as ada');
  });

  describe('never shows the result of other ticks', () => {
    for (const [how, fail] of Object.entries({
      'gets no response': (route) => route.abort(),
      'gets an error page': (route) => route.fulfill({ status: 500, body: '<h1>Error</h1>' }),
    })) {
      it(`when a start ${how}, and can start again`, async () => {
        const page = await open('users,manager');
        await logIn(page);
        await page.route('**/experiments', fail, { times: 1 });
        await tick(page, /^A provider/);
        await expectNoResult(page);
        expect(await page.innerText('#status.bad')).to.match(/^The lab (is not responding|failed)/);
        await page.getByRole('button', { name: 'Start again' }).click();
        await settled(page);
        expect(await page.innerText('#managers ins')).to.include('App.provider');
      });
    }

    it('while a start is slow, or when its response comes after a later one', async () => {
      const page = await open('users,links');
      await press(page, 'Send a sign-in link');
      const { held, release } = await holdNext(page, '**/experiments');
      await toggle(page, /^A provider/);
      await held;
      await expectNoResult(page);
      await tick(page, /^A manager/);
      await release();
      expect(await page.innerText('#files'))
        .to.include('provider()')
        .and.include('manager()');
    });

    it('when the response to a login comes after a tick, or after a later login', async () => {
      const page = await open('users');
      for (const [next, verdict] of [
        [() => press(page, 'Try user'), /^Login failed/],
        [() => tick(page, /^A provider/), /^$/],
      ]) {
        const { held, release } = await holdNext(page, '**/logins');
        await page.getByRole('button', { name: 'Try ada' }).click();
        await held;
        await next();
        await release();
        expect(await page.innerText('#verdict')).to.match(verdict);
      }
    });

    it("when a step's source comes after that of a later step", async () => {
      const page = await open();
      await page.waitForSelector('#source [aria-current]');
      const { held, release } = await holdNext(page, /source\?/);
      await page
        .getByRole('button', { name: /^http-security-configuration/ })
        .first()
        .click();
      await held;
      await page
        .getByRole('button', { name: /^app\.ts/ })
        .first()
        .click();
      await release();
      expect(await page.innerText('#source pre')).to.include('class App');
    });
  });

  it('gives each of two chains its own HttpSecurity, and sends each its requests', async () => {
    const page = await open('users,chain,links');
    await tick(page, /^A chain for the API/);
    const rows = (await page.locator('#prototypes :is(ins, div).row').allTextContents()).join();
    const numbers = ['chain', 'api'].map((bean) => new RegExp(`App.${bean} gets HttpSecurity #(\\d)`).exec(rows)?.[1]);
    expect(await page.locator('#log .warn').count()).to.equal(0);
    expect(numbers).to.have.members(['1', '2']);
    expect(await press(page, /HTTP Basic/)).to.include('Logged in as ada');
    expect(await page.innerText('#steps li >> nth=0')).to.include('App.api');
    await logIn(page);
    expect(await page.innerText('#steps li >> nth=0')).to.include('App.chain');
  });

  for (const ticks of ['users,links', 'users,chain,api,links']) {
    it(`shows a sign-in link that works once, with ${ticks}`, async () => {
      const page = await open(ticks);
      await press(page, 'Send a sign-in link');
      expect(await press(page, /^\/login\/ott\?token=/)).to.include('Logged in as ada');
      expect(await page.innerText('#steps')).to.include('OneTimeTokenAuthenticationProvider');
      expect(await press(page, /token=/)).to.include('A link works once');

      for (let count = 0; count < 4; count++) await press(page, 'Send a sign-in link');
      expect(await press(page, 'Send a sign-in link')).to.include('limits how many');
      await page.fill('[name=username]', 'nobody');
      expect(await press(page, 'Send a sign-in link')).to.include('knows no user “nobody”');
      expect(await page.isVisible('#link')).to.equal(false);
    });
  }

  it('copies files that run as a program', async () => {
    const page = await open('encoder,chain,api,links,properties', {
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    // Inside the project, where its imports resolve.
    const folder = await mkdtemp(join(root, 'test', 'lab-'));
    try {
      for (const name of ['app.ts', 'application.yml']) {
        await page.getByRole('button', { name: `Copy ${name}` }).click();
        await page
          .locator('.file', { has: page.getByRole('heading', { name }) })
          .getByText('Copied')
          .waitFor();
        await writeFile(join(folder, name), await page.evaluate('navigator.clipboard.readText()'));
      }
      const app = node(['--import', '../register.js', 'app.ts', ...ON_LOOPBACK], { cwd: folder });
      const browser = new Browser(await app.url());
      expect(await browser.get('/api', { basic: 'erin:secret' })).to.include({ status: 200, body: 'Hello' });
      expect(await browser.login('erin', 'secret')).to.include({ location: '/' });
      await app.stop('SIGKILL');
    } finally {
      await rm(folder, { recursive: true });
    }
  });

  it('selects the whole file where the browser refuses to copy', async () => {
    const page = await open();
    await page.evaluate("void (navigator.clipboard.writeText = () => Promise.reject(new Error('denied')))");
    await page.getByRole('button', { name: 'Copy app.ts' }).click();
    await page.getByText('Copy the selected text').waitFor();
    expect(await page.evaluate('getSelection().toString()')).to.match(/^import .*await run\(App\);\s*$/s);
  });

  it("replays the start, and shows each step's line of source", async () => {
    const page = await open('users');
    const current = () => page.innerText('#source [aria-current]');
    await page.getByRole('button', { name: 'Next step' }).click();
    expect(await page.innerText('#position')).to.match(/^Step 2 of \d+$/);
    await page.getByRole('button', { name: 'Previous' }).click();
    expect(await page.innerText('#position')).to.match(/^Step 1 of/);

    await page.locator('#start-steps li', { hasText: 'Create App.users' }).getByRole('button').click();
    expect(await current()).to.include('users()');

    await page.getByLabel('Jump to').selectOption('security');
    const shown = await current();
    const [file, line] = (await page.innerText('#source h3')).split(':');
    expect(file).to.match(/^starters\/security\//);
    expect((await readFile(join(root, file), 'utf8')).split('\n')[line - 1].trim()).to.equal(shown.trim());
    expect(await ticksOn(page)).to.deep.equal(['users']);
  });

  it('has the login form right below the ticks on a phone', async () => {
    const page = await open('users', { viewport: { width: 360, height: 640 } });
    const [ticks, form] = [await page.locator('#switches').boundingBox(), await page.locator('fieldset').boundingBox()];
    expect(form.y + form.height - (ticks.y + ticks.height)).to.be.within(0, 320);
  });
});
