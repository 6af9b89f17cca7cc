import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Router } from 'express';
import {
  Autowired,
  Bean,
  Component,
  Configuration,
  defineBean,
  DependsOn,
  lazy,
  Lazy,
  listOf,
  loggerFor,
  optional,
  Primary,
  providerOf,
  qualified,
  Scope,
  token,
} from 'haricot';
import { inspect } from 'haricot/explain';
import {
  EnableMethodSecurity,
  EnableWebSecurity,
  hasRole,
  HttpSecurity,
  InMemoryUserDetailsManager,
  PreAuthorize,
  SecurityFilterChain,
  SecurityStarter,
  UserDetailsService,
} from 'haricot/security';
import { auditRoutes } from 'haricot/security/inspect';
import { Routes, WebStarter } from 'haricot/web';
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

  async function open(sources, options = {}, properties = {}) {
    const { context, explanation, close } = await inspect(sources, { args: [], properties });
    const routes = context?.containsBean(Routes) ? await auditRoutes(context) : undefined;
    await close();
    return show({ entry: 'app.ts', explanation, routes }, options);
  }

  const node = (page, name) => page.locator('.node:visible').filter({ has: page.getByText(name, { exact: true }) });
  const details = (page) => page.locator('article:visible').innerText();

  async function choose(page, words) {
    await page.keyboard.press('/');
    await page.keyboard.type(words);
    await page.keyboard.press('Enter');
    await page.locator('article:visible').waitFor();
  }

  async function follow(page, hash) {
    await page.goto('about:blank');
    await page.goto(pathToFileURL(join(folder, 'report.html')).href + hash);
  }

  const listed = (page, title) => page.locator(`article:visible h4:text-is("${title}") + ul a`).allInnerTexts();
  const results = (page) => page.locator('#results li:visible a').allInnerTexts();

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
    await page.fill('#search', 'no such bean');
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
    expect(await page.locator('.node.failed:visible title').allTextContents()).to.eql(['Broken.needy: App (Failed)']);
    expect(await seriousFindings(page)).to.deep.equal([]);
  });

  describe('links', () => {
    it('opens the same bean after the app has changed, whatever its name holds', async () => {
      const names = ['plain', 'a b#c%20/d?"', 'größe😀', '128', 'at@x:1~2', '<b>&amp;'];
      const before = await open(configurationOf(names));
      const hashes = [];
      for (const name of names) {
        await node(before, name).click();
        hashes.push(new URL(before.url()).hash);
      }
      expect(hashes[0]).to.equal('#bean-Many.plain');

      const after = await open(configurationOf(['newcomer', ...names.toReversed()]));
      for (const [index, name] of names.entries()) {
        await follow(after, hashes[index]);
        expect(await after.innerText('article:visible h3')).to.equal(name);
      }
    });

    it('tells beans of one name apart, and opens none for a link that fits several or none', async () => {
      const first = defineBean(token('First'), () => ({}), { name: 'twin' });
      const others = ['Second', 'Third'].map((type) => defineBean(token(type), () => ({}), { name: 'twin' }));
      const page = await open([first, ...others]);
      await page.fill('#search', 'twin');
      const hashes = await page.locator('#results li:visible a').evaluateAll((links) => links.map((link) => link.hash));
      for (const [index, type] of ['First', 'Second', 'Third'].entries()) {
        await follow(page, hashes[index]);
        expect(await details(page)).to.include(type);
      }
      for (const hash of ['#bean-3', '#bean-%', '#bean-twin']) {
        await follow(page, hash);
        expect(await page.locator('article:visible').count()).to.equal(0);
        expect(await page.innerText('#found')).to.include('does not name one bean');
      }
      expect(await results(page)).to.have.length(3);
    });
  });

  describe('uses', () => {
    const Clock = token<object>('Clock');
    const User = token<object>('User');
    const clock = defineBean(Clock, () => ({}));
    const user = (name, wanted, annotations = []) =>
      defineBean(User, () => ({}), { name, inject: [wanted], annotations });

    @Component()
    @Lazy()
    class ByField {
      @Autowired(Clock) clock;
    }
    @Component()
    @Scope('prototype')
    class ByMethod {
      @Autowired({ inject: [Clock] })
      setClock(_clock) {}
    }
    const users = [
      user('late', Clock, [Lazy()]),
      user('fresh', Clock, [Scope('prototype')]),
      user('provided', providerOf(Clock)),
      user(
        'proxied',
        lazy(() => Clock),
        [Lazy()],
      ),
      user('maybe', optional(Clock), [Lazy()]),
      user('every', listOf(Clock), [Lazy()]),
      user('named', qualified(Clock, 'clock'), [Lazy()]),
      user('after', loggerFor('app'), [Lazy(), DependsOn('clock')]),
      ByField,
      ByMethod,
    ];
    const labels = ['late', 'fresh', 'provided', 'proxied', 'maybe', 'every', 'named', 'after', 'ByField', 'ByMethod'];

    it('has every way of asking for a bean, also of beans that were never created', async () => {
      const page = await open([clock, ...users]);
      await choose(page, 'clock');
      expect(await listed(page, 'Used by')).to.have.members(labels);
      await follow(page, '#bean-provided');
      expect(await listed(page, 'Uses')).to.deep.equal(['clock']);
    });

    it('has only the primary bean where one is asked for', async () => {
      const best = defineBean(Clock, () => ({}), { name: 'best', annotations: [Primary()] });
      const page = await open([clock, best, ...users]);
      await choose(page, 'clock');
      expect(await listed(page, 'Used by')).to.have.members(['provided', 'every', 'named', 'after']);
    });

    it('has what a failed start had declared, and marks the bean that threw', async () => {
      const broken = defineBean(token('Broken'), () => {
        throw new Error('no luck');
      });
      const page = await open([broken, clock, user('unreached', Clock)]);
      expect(await page.innerText('.alert')).to.match(
        /no luck[^]+Thrown at \S+report-page\.test\.ts:\d+\s+Failed: broken/,
      );
      await choose(page, 'clock');
      expect(await listed(page, 'Used by')).to.deep.equal(['unreached']);
    });

    it('marks each bean of a cycle', async () => {
      const page = await open([defineBean(Clock, () => ({}), { inject: [User] }), user('ada', Clock)]);
      expect(await page.locator('.node.failed:visible').count()).to.equal(2);
    });
  });

  describe('routes', () => {
    const hello = defineBean(Routes, () => Router().get(['/hello', '/api/public/secret'], (_req, res) => res.end()));
    const chainOf = (configure) =>
      defineBean(SecurityFilterChain, (http) => configure(http).build(), { inject: [HttpSecurity] });

    it('lists what filters serve, in the chain that takes the URL', async () => {
      const api = chainOf((http) => http.securityMatcher('/api/**').httpBasic());
      const page = await open([SecurityStarter, hello, api, chainOf((http) => http.formLogin())]);
      const text = await page.getByRole('region', { name: 'URLs that filters serve' }).innerText();
      expect(text)
        .to.match(/POST\s+\/login\s+UsernamePasswordAuthenticationFilter/)
        .and.match(/POST\s+\/logout\s+LogoutFilter/);
      expect(text)
        .to.match(/GET\s+\/login/)
        .and.not.include('/api');
    });

    it('points to the guarded methods', async () => {
      @Component()
      @EnableMethodSecurity()
      class Notes {
        @PreAuthorize(hasRole('ADMIN'))
        remove() {}
      }
      const page = await open([App, Notes]);
      await page.locator('#routes').getByRole('link', { name: 'guarded methods' }).click();
      expect(await page.innerText(':target')).to.match(/remove\s*@PreAuthorize hasRole\('ADMIN'\)/);
      expect(await seriousFindings(page)).to.deep.equal([]);
    });

    it('lists those of an app without security', async () => {
      const page = await open([WebStarter, hello]);
      expect(await page.innerText('#routes')).to.match(/GET\s+\/hello[^/]+everyone\s+the app has no security/);
    });

    it('keeps the rule for a path that ends in "secret" in the log, and masks the real secret', async () => {
      const chain = chainOf((http) =>
        http.authorizeHttpRequests((rules) =>
          rules.requestMatchers('/api/public/**').permitAll().requestMatchers('/api/public/secret').hasRole('ADMIN'),
        ),
      );
      const page = await open([SecurityStarter, hello, chain], {}, { 'app.password': 'secret' });
      expect(await page.innerText('#log'))
        .to.include("/api/public/secret: hasRole('ADMIN')")
        .and.include('generated security password: ******');
    });
  });

  describe('search', () => {
    it('puts an exact match first, and knows the generated user', async () => {
      const page = await open([SecurityStarter, configurationOf(['oldUsers', 'usersCache', 'users'])]);
      for (const [query, first] of [
        ['users', 'Many.users'],
        ['HttpSecurity', 'HttpSecurityConfiguration.httpSecurity'],
        ['http security configuration', 'HttpSecurityConfiguration'],
        ['UserDetailsService', 'UserDetailsServiceAutoConfiguration.inMemoryUserDetailsManager'],
        ['Generated user', 'UserDetailsServiceAutoConfiguration.inMemoryUserDetailsManager'],
        ['default chain', 'SecurityAutoConfiguration.defaultSecurityFilterChain'],
        ['global manager', 'AuthenticationConfiguration.authenticationManagerBuilder'],
      ]) {
        await page.fill('#search', query);
        expect((await results(page))[0], query).to.equal(first);
      }
    });

    it('keeps its query over Back and a reload, in one entry of the history', async () => {
      const page = await open(App);
      await choose(page, 'generated user');
      await page.goBack();
      await page.locator('#results').waitFor();
      expect(await page.inputValue('#search')).to.equal('generated user');
      await page.reload();
      expect(await results(page)).to.have.length(1);
      await page.goBack();
      await page.getByText('What your beans changed').waitFor();
    });

    it("shows its results above a phone's keyboard", async () => {
      const page = await open(App, { viewport: { width: 360, height: 640 } });
      await page.fill('#search', 'user');
      const { y, height } = await page.locator('#results li:visible').first().boundingBox();
      expect(y + height).to.be.within(0, 320);
      expect(await seriousFindings(page)).to.deep.equal([]);
    });
  });
});
