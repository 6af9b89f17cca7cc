import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Router } from 'express';
import { Bean, Configuration } from 'haricot';
import { inspect } from 'haricot/explain';
import { EnableWebSecurity, InMemoryUserDetailsManager, UserDetailsService } from 'haricot/security';
import { auditRoutes } from 'haricot/security/inspect';
import { Routes } from 'haricot/web';
import { reportPage } from '../../../cli/report/report-page.js';
import { seriousFindings } from '../../support/axe.js';
import { useChromium } from '../../support/chromium.js';

const MARKUP = `</script><img src="x" onerror='alert(1)'>&amp;`;

@EnableWebSecurity()
class App {
  @Bean(Routes)
  routes() {
    return Router().get('/hello', (_req, res) => res.send('Hello'));
  }

  @Bean(UserDetailsService)
  users() {
    return new InMemoryUserDetailsManager();
  }
}

/** A configuration with a bean of each name, which uses the beans at the positions that `uses` gives. */
function configurationOf(names: string[], uses = (_index: number): number[] => []) {
  class Many {}
  const types = names.map((_, index) => Object.defineProperty(class {}, 'name', { value: `Service${index}` }));
  names.forEach((name, index) => {
    const descriptor = { value: () => new types[index]() };
    Object.defineProperty(Many.prototype, name, descriptor);
    Bean(types[index], { inject: uses(index).map((used) => types[used]) })(Many.prototype, name, descriptor);
  });
  Configuration()(Many);
  return Many;
}

describe('the report page', function () {
  this.timeout(90_000);
  const openTab = useChromium();
  const tabs = [];
  let folder: string;

  before(() => (folder = mkdtempSync(join(tmpdir(), 'haricot-report-'))));
  after(() => folder && rmSync(folder, { recursive: true }));
  afterEach(async () => {
    for (const { page, requests, errors } of tabs.splice(0)) {
      await page.close();
      expect(errors).to.deep.equal([]);
      expect(requests.filter((url) => !url.startsWith(pathToFileURL(join(folder, 'report.html')).href))).to.eql([]);
    }
  });

  async function show(report, options = {}) {
    const file = join(folder, 'report.html');
    writeFileSync(file, await reportPage(report));
    const tab = await openTab(options);
    tabs.push(tab);
    await tab.page.goto(pathToFileURL(file).href);
    return tab.page;
  }

  async function open(sources, options = {}) {
    const { context, explanation, close } = await inspect(sources, { args: [] });
    const routes = context && [sources].flat().includes(App) ? await auditRoutes(context) : undefined;
    await close();
    return show({ entry: 'app.ts', explanation, routes }, options);
  }

  const node = (page, name) => page.locator('.node:visible').filter({ has: page.getByText(name, { exact: true }) });
  const details = (page) => page.locator('article:visible').innerText();

  async function choose(page, words) {
    await page.keyboard.press('/');
    await page.keyboard.type(words);
    await page.keyboard.press('Enter');
  }

  for (const colorScheme of ['light', 'dark']) {
    for (const width of [1400, 360]) {
      it(`is accessible and does not overflow, in ${colorScheme} at ${width} pixels`, async () => {
        const page = await open(App, { colorScheme, viewport: { width, height: 800 } });
        expect(await seriousFindings(page)).to.deep.equal([]);
        await page.getByText('Matched').click();
        await choose(page, 'UserDetailsServiceAutoConfiguration');
        expect(await details(page)).to.include('App.users');
        expect(await seriousFindings(page)).to.deep.equal([]);
        expect(await page.evaluate('document.documentElement.scrollWidth')).to.be.at.most(width);
      });
    }
  }

  it('points from what backed off to its cause, and keeps infrastructure beans for the other view', async () => {
    const page = await open(App);
    const from = await node(page, 'UserDetailsServiceAutoConfiguration').getAttribute('data-id');
    const to = await node(page, 'users').getAttribute('data-id');
    expect(await page.locator(`[data-view=overview] .cause[data-from="${from}"][data-to="${to}"]`).count()).to.equal(1);
    expect(await node(page, 'objectPostProcessor').count()).to.equal(0);

    await choose(page, 'objectPostProcessor');
    expect(await details(page)).to.match(/used by/i);
    expect(await node(page, 'objectPostProcessor').getAttribute('aria-current')).to.equal('true');
  });

  it('shows a selected bean, and keeps it in the URL', async () => {
    const page = await open(App);
    await node(page, 'users').click();
    expect(await details(page)).to.match(
      /report-page\.test\.ts:\d+[^]+back off\s+UserDetailsServiceAutoConfiguration/i,
    );
    await page.reload();
    expect(await details(page)).to.include('users');
    await page.goBack();
    await page.getByText('What your beans changed').waitFor();
  });

  it('lists the managers, the filters and the routes', async () => {
    const page = await open(App);
    expect(await page.innerText('#section-authentication')).to.include('DaoAuthenticationProvider');
    expect(await page.innerText('#section-chains')).to.include('CsrfFilter');
    expect(await page.innerText('#routes')).to.match(/GET\s+\/hello\s+authenticated/);
  });

  it('works by keyboard alone', async () => {
    const page = await open(configurationOf(['stock', 'sales'], (index) => (index ? [0] : [])));
    await page.focus('#zoom-in');
    for (const key of ['Tab', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
    expect(await details(page)).to.match(/sales[^]+uses\s+Many\.stock/i);
    await page.keyboard.press('Escape');
    expect(await page.locator('article:visible').count()).to.equal(0);
    await choose(page, 'no such bean');
    expect(await page.innerText('#found')).to.equal('No beans match');
  });

  it('shows a bean named <script> as text', async () => {
    const page = await open(configurationOf(['<script>', MARKUP]));
    expect(await node(page, '<script>').count()).to.equal(1);
    await choose(page, 'onerror');
    expect(await details(page)).to.include(MARKUP);
    expect(await page.locator('script, img').count()).to.equal(1);
  });

  it('shows markup in sections, routes, the log and a failure as text', async () => {
    const access = [{ example: MARKUP, chain: MARKUP, rule: MARKUP, who: MARKUP, note: MARKUP }];
    const page = await show({
      entry: MARKUP,
      explanation: {
        beans: [],
        sections: [{ id: MARKUP, title: MARKUP, nodes: [{ label: MARKUP, note: MARKUP }] }],
        log: [MARKUP],
        failure: { code: MARKUP, message: MARKUP },
      },
      routes: {
        routes: [{ method: 'GET', path: MARKUP, kind: 'route', access, flags: ['no-rule'] }],
        deadRules: [{ chain: MARKUP, rule: MARKUP, reason: MARKUP }],
      },
    });
    expect(await page.innerText('h1')).to.equal(MARKUP);
    expect(await page.innerText('#routes'))
      .to.include('No rule covers it')
      .and.include('can never match');
    expect(await page.locator('script, img').count()).to.equal(1);
    expect(await seriousFindings(page)).to.deep.equal([]);
  });

  it('stays usable with 500 beans', async () => {
    const names = Array.from({ length: 500 }, (_, index) => `service${index}`);
    const page = await open([App, configurationOf(names, (index) => (index > 3 ? [0, index >> 1, index - 1] : []))]);
    await choose(page, 'service437');
    expect(await details(page)).to.match(/uses[^]+service218[^]+used by\s+Many\.service438/i);
    expect(await page.locator('[data-view=overview] .edge.lit').count()).to.equal(4);

    const [box, frame] = [await node(page, 'service437').boundingBox(), await page.locator('#canvas').boundingBox()];
    expect(box.height).to.be.above(30);
    expect(box.x).to.be.within(frame.x, frame.x + frame.width - box.width);
    expect(box.y).to.be.within(frame.y, frame.y + frame.height - box.height);
  });

  it('says why an app could not start, and still draws its beans', async () => {
    class Missing {}
    @Configuration()
    class Broken {
      @Bean(App, { inject: [Missing] })
      needy() {
        return new App();
      }
    }
    const page = await open(Broken);
    expect(await page.innerText('.alert')).to.include('no bean of type Missing');
    expect(await node(page, 'needy').count()).to.equal(1);
    expect(await seriousFindings(page)).to.deep.equal([]);
  });
});
