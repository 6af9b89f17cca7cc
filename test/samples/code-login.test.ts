import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { explain } from 'haricot/explain';
import { AuditEventRepository, InMemoryAuditEventRepository } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import CodeLoginStarter, { CodeSender } from '../../samples/code-login/starter/index.js';
import { root } from '../../scripts/set-up.js';
import { ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';
import { appWith, visit } from '../support/secured-app.js';

const chain = (http) =>
  http
    .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
    .formLogin()
    .codeLogin()
    .loginThrottling((limits) => limits.byAccount({ maxFailures: 2 }));

describe('the starter for login by a texted code', () => {
  let texts;
  beforeEach(() => (texts = []));
  const app = appWith([chain])
    .withConfiguration(CodeLoginStarter)
    .withBean(CodeSender, () => ({ send: (_user, code) => void texts.push(code) }))
    .withBean(AuditEventRepository, () => new InMemoryAuditEventRepository());

  const post = async (browser, path, form) =>
    browser.post(path, { form: { ...form, _csrf: await browser.csrfToken() } });
  const askForCode = (browser, username = 'ada') => post(browser, '/login/code/send', { username });
  const enter = (browser, code) => post(browser, '/login/code', { username: 'ada', code });

  it('takes a code once, and reports each attempt as an event', () =>
    visit(app, async ({ browser, context }) => {
      const [ada, thief] = [browser(), browser()];
      await askForCode(ada);
      expect((await enter(ada, texts[0])).location).to.equal('/');
      expect((await ada.get('/me')).body).to.equal('GET /me ada');
      expect((await enter(thief, texts[0])).location).to.equal('/login?error');
      const events = await context.getBean(AuditEventRepository).find();
      expect(events.map(({ type }) => type)).to.eql(['AUTHENTICATION_SUCCESS', 'AUTHENTICATION_FAILURE']);
    }));

  it('throttles wrong codes, and requests for codes', () =>
    visit(app, async ({ browser }) => {
      const statuses = [];
      for (let count = 0; count < 3; count++) statuses.push((await enter(browser(), 'wrong')).status);
      for (let count = 0; count < 4; count++) statuses.push((await askForCode(browser(), 'nobody')).status);
      expect(statuses).to.eql([302, 302, 429, 200, 200, 200, 429]);
      expect(texts).to.eql([]);
    }));

  it('shows in explain and routes', () =>
    visit(app, async ({ context }) => {
      const sections = JSON.stringify((await explain(context)).sections);
      for (const name of ['CodeProvider', 'CodeSender', 'SendCodeFilter', 'CodeLoginFilter'])
        expect(sections).to.include(name);
      const { endpoints } = await auditRoutes(context);
      expect(endpoints.map(({ endpoint }) => endpoint)).to.include.members([
        'POST /login/code',
        'POST /login/code/send',
      ]);
    }));

  it('is traced without sending or spending a code', () =>
    visit(app, async ({ browser, context }) => {
      const ada = browser();
      await askForCode(ada);
      await trace(context, { method: 'POST', path: '/login/code/send?username=ada' });
      const { login } = await trace(context, { path: '/login/code', login: { username: 'ada', password: texts[0] } });
      expect(login.find(({ name }) => name === 'CodeProvider')).to.include({ ok: true, outcome: 'logged in ada' });
      expect(texts).to.have.length(1);
      expect((await enter(ada, texts[0])).location).to.equal('/');
    }));

  describe('in Chromium', () => {
    const openTab = useChromium();

    it('logs in from its section of the login page', () =>
      visit(app, async ({ url }) => {
        const { page, errors } = await openTab({ viewport: { width: 390, height: 800 } });
        await page.goto(`${url}/reports`);
        await page.fill('#code-username', 'ada');
        await page.click('text=Text me a code');
        await page.waitForSelector('#code');
        await page.fill('#code', texts[0]);
        await page.click('button');
        await page.waitForURL(`${url}/reports`);
        expect([await page.textContent('body'), errors]).to.eql(['GET /reports ada', []]);
      }));
  });

  describe('as a package beside the built Haricot', () => {
    const node = useProcesses();
    let cwd;
    before(() => (cwd = mkdtempSync(join(tmpdir(), 'haricot-code-login-'))));
    after(() => rmSync(cwd, { recursive: true, force: true }));

    it("is found through the app's package.json", async () => {
      const installed = join(cwd, 'node_modules', 'haricot-starter-code-login');
      mkdirSync(installed, { recursive: true });
      cpSync(join(root, 'dist/samples/code-login/starter'), installed, { recursive: true });
      cpSync(join(root, 'samples/code-login/starter/package.json'), join(installed, 'package.json'));
      symlinkSync(root, join(cwd, 'node_modules', 'haricot'), 'junction');
      writeFileSync(
        join(cwd, 'package.json'),
        JSON.stringify({ type: 'module', dependencies: { 'haricot-starter-code-login': '*' } }),
      );
      writeFileSync(
        join(cwd, 'app.js'),
        `import { defineBean, run } from 'haricot';
        import { HttpSecurity, SecurityFilterChain } from 'haricot/security';
        import { CodeSender } from 'haricot-starter-code-login';
        const chain = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).codeLogin().build();
        await run([defineBean(CodeSender, () => ({ send() {} })), defineBean(SecurityFilterChain, chain, { inject: [HttpSecurity] })]);`,
      );
      const { body } = await new Browser(await node(['app.js', ...ON_LOOPBACK], { cwd }).url()).get('/login');
      expect(body).to.include('Text me a code').and.not.to.include('type="password"');
    });
  });
});
