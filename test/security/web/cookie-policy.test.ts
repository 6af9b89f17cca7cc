import { once } from 'node:events';
import { createServer } from 'node:http';
import { mock } from 'node:test';
import { expect } from 'chai';
import { Router } from 'express';
import {
  CookieCsrfTokenRepository,
  InMemoryTokenRepository,
  RememberMeAuthenticationFilter,
  UrlBasedCorsConfigurationSource,
  writeCookie,
} from 'haricot/security';
import { SessionStore } from 'haricot/session';
import httpProxy from 'http-proxy';
import { remoteStore } from '../../session/app.js';
import { useChromium } from '../../support/chromium.js';
import { appWith, visit } from '../../support/secured-app.js';

const signed = (remember) => remember.key('k');
const persistent = (remember) => remember.tokenRepository(new InMemoryTokenRepository());
const form = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin();
const spa = (remember, routes) =>
  appWith(
    [
      (http) =>
        form(http)
          .csrf((csrf) => csrf.spa())
          .rememberMe(remember),
    ],
    routes,
  );
const lineOf = ({ headers }, name) => headers['set-cookie']?.find((line) => line.startsWith(`${name}=`));
const sending = (cookie, headers = {}) => ({ headers: { cookie, ...headers } });

async function logIn(browser) {
  const _csrf = await browser.csrfToken();
  return browser.post('/login', { form: { username: 'bob', password: 'bob-pw', 'remember-me': 'on', _csrf } });
}

async function withServer(handler, test) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    await test(server.address().port);
  } finally {
    server.close().closeAllConnections();
  }
}

describe('the cookie policy', () => {
  for (const [properties, attributes] of [
    [{ 'session.cookie.secure': true, 'session.cookie.same-site': 'strict' }, '; Secure; SameSite=Strict'],
    [{ 'session.cookie.same-site': 'none' }, '; Secure; SameSite=None'],
  ]) {
    it(`gives every cookie${attributes}`, () =>
      visit(spa(signed).withProperties(properties), async ({ browser }) => {
        const response = await logIn(browser());
        for (const name of ['SESSION', 'remember-me', 'XSRF-TOKEN'])
          expect(lineOf(response, name)).to.contain(attributes);
      }));
  }

  it('gives every cookie the context path', () =>
    visit(spa(signed).withProperties({ 'server.servlet.context-path': '/shop' }), async ({ browser }) => {
      const bob = browser();
      const _csrf = await bob.csrfToken('/shop/login');
      const response = await bob.post('/shop/login', {
        form: { username: 'bob', password: 'bob-pw', 'remember-me': 'on', _csrf },
      });
      for (const name of ['SESSION', 'remember-me', 'XSRF-TOKEN'])
        expect(lineOf(response, name)).to.contain('Path=/shop;');
    }));

  it('follows the rules of __Host- and __Secure-, and warns of what it overrules', () => {
    const routes = Router().get('/', (req, res) => res.end(writeCookie(req, res, '__secure-a', 'b', { path: '/a' })));
    const remember = (options) => signed(options).rememberMeCookieName('__Host-me').rememberMeCookieDomain('a.test');
    const properties = {
      'session.cookie.name': '__Host-id',
      'session.cookie.path': '/a',
      'session.cookie.secure': false,
    };
    return visit(spa(remember, routes).withProperties(properties), async ({ browser, log }) => {
      expect(log.join()).to.contain('__Host-id with secure=false and a path other than /');
      const bob = browser();
      const response = await logIn(bob);
      for (const name of ['__Host-id', '__Host-me']) {
        expect(lineOf(response, name)).to.contain('; Path=/; HttpOnly; Secure').and.not.contain('Domain');
      }
      expect(log.join()).to.contain('__Host-me with a domain');
      expect(lineOf(await bob.get('/'), '__secure-a')).to.contain('Path=/a; Secure');
    });
  });

  it("keeps all cookies beside a proxied response's own", () =>
    withServer(
      (req, res) => res.setHeader('Set-Cookie', 'upstream=1').end('proxied'),
      (port) => {
        const proxy = httpProxy.createProxyServer({ target: `http://127.0.0.1:${port}` });
        const routes = Router().get('/api', (req, res) => proxy.web(req, res));
        return visit(spa(persistent, routes).withBean(SessionStore, remoteStore), async ({ browser }) => {
          const [bob, later] = [browser(), browser()];
          await logIn(bob);
          const { body } = await later.get('/api', sending(`remember-me=${bob.cookies.get('remember-me')}`));
          expect(body).to.equal('proxied');
          expect([...later.cookies.keys()]).to.have.members(['SESSION', 'remember-me', 'XSRF-TOKEN', 'upstream']);
        });
      },
    ));

  it('keeps a CSRF cookie that was first set before a remember-me login', async () => {
    const chain = (http) =>
      form(http)
        .csrf((csrf) => csrf.csrfTokenRepository(new CookieCsrfTokenRepository()))
        .rememberMe(signed)
        .addFilterBefore((req, res, next) => (res.locals._csrf.token, next()), RememberMeAuthenticationFilter);
    await visit(appWith([chain]), async ({ browser }) => {
      const bob = browser();
      await logIn(bob);
      const response = await browser().get('/', sending(`remember-me=${bob.cookies.get('remember-me')}`));
      expect(response.body).to.equal('GET / bob');
      expect(lineOf(response, 'XSRF-TOKEN')).to.match(/^XSRF-TOKEN=[\w-]+;/);
    });
  });
});

describe('a dead cookie in front of the live one', () => {
  afterEach(() => mock.timers.reset());

  it('does not hide the session, and few are looked up', () => {
    const store = remoteStore();
    return visit(
      spa(signed).withBean(SessionStore, () => store),
      async ({ browser }) => {
        const bob = browser();
        await logIn(bob);
        const dead = Array.from({ length: 50 }, (_, n) => `SESSION=${String(n).padStart(32, 'A')}`);
        const cookie = `SESSION=; SESSION=x; ${dead[0]}; SESSION=${bob.cookies.get('SESSION')}`;
        expect((await browser().get('/', sending(cookie))).body).to.equal('GET / bob');
        store.calls.length = 0;
        await browser().get('/', sending(dead.join('; ')));
        expect(store.calls.filter(([name]) => name === 'load')).to.have.length(5);
      },
    );
  });

  for (const [kind, remember] of Object.entries({ signed, persistent })) {
    it(`does not hide a ${kind} remember-me cookie`, () =>
      visit(spa(remember), async ({ browser }) => {
        const bob = browser();
        await logIn(bob);
        const cookie = `remember-me=; remember-me=${btoa('a:b')}; remember-me=${bob.cookies.get('remember-me')}`;
        expect((await browser().get('/', sending(cookie))).body).to.equal('GET / bob');
      }));
  }

  it('is not taken for theft, unless it comes alone', () =>
    visit(spa(persistent), async ({ browser }) => {
      const [bob, later] = [browser(), browser()];
      await logIn(bob);
      const old = `remember-me=${bob.cookies.get('remember-me')}`;
      await later.get('/', sending(old));
      mock.timers.enable({ apis: ['Date'], now: Date.now() + 60_000 });
      const both = `${old}; remember-me=${later.cookies.get('remember-me')}`;
      expect((await browser().get('/', sending(both))).body).to.equal('GET / bob');
      mock.timers.tick(60_000);
      expect((await browser().get('/', sending(old))).status).not.to.equal(200);
    }));

  it('does not hide the CSRF token', () =>
    visit(appWith([(http) => http.csrf((csrf) => csrf.spa())]), async ({ browser }) => {
      const post = (token) =>
        browser().post('/', sending('XSRF-TOKEN=<; XSRF-TOKEN=dead; XSRF-TOKEN=live', { 'x-xsrf-token': token }));
      expect([(await post('live')).status, (await post('else')).status]).to.eql([200, 403]);
    }));

  it('does not hide the CSRF token of a form that no parser has read', () =>
    visit(appWith([(http) => http.csrf((csrf) => csrf.spa())]), async ({ browser }) => {
      const cookies = sending('XSRF-TOKEN=dead; XSRF-TOKEN=live');
      const post = async (_csrf) => (await browser().post('/', { ...cookies, form: { _csrf } })).status;
      expect([await post('live'), await post('else'), await post('')]).to.eql([200, 403, 403]);
      expect((await browser().post('/?_csrf=live', cookies)).status).to.equal(200);
    }));
});

describe('cookies and origins in Chromium', function () {
  this.timeout(60_000);
  const openTab = useChromium();

  async function submitLogin(page) {
    await page.fill('[name=username]', 'bob');
    await page.fill('[name=password]', 'bob-pw');
    await Promise.all([page.waitForNavigation(), page.press('[name=password]', 'Enter')]);
  }

  it('under SameSite=Strict, a link from another site allows a login, and does not end one', () =>
    visit(appWith([form]).withProperties({ 'session.cookie.same-site': 'strict' }), ({ url }) =>
      withServer(
        (req, res) => res.setHeader('Content-Type', 'text/html').end(`<a href="${url}/orders">Orders</a>`),
        async (port) => {
          const { page } = await openTab();
          const followLink = async () => {
            await page.goto(`http://localhost:${port}`);
            await Promise.all([page.waitForURL('**/login'), page.click('a')]);
          };
          await followLink();
          await submitLogin(page);
          expect(await page.innerText('body')).to.equal('GET /orders bob');
          await followLink();
          await page.goto(`${url}/again`);
          expect(await page.innerText('body')).to.equal('GET /again bob');
          const cookies = await page.context().cookies();
          expect(cookies.map(({ name, sameSite }) => [name, sameSite])).to.eql([['SESSION', 'Strict']]);
        },
      ),
    ));

  it("CORS passes the Origin: null of the app's own form, and no other", () => {
    const source = new UrlBasedCorsConfigurationSource().registerCorsConfiguration('/**', {
      allowedOrigins: ['https://partner.example'],
      allowedMethods: ['*'],
    });
    const chain = (http) =>
      form(http)
        .cors((cors) => cors.configurationSource(source))
        .headers((headers) => headers.referrerPolicy());
    return visit(appWith([chain]), async ({ url, browser }) => {
      const { page } = await openTab();
      await page.goto(url);
      await submitLogin(page);
      expect(await page.innerText('body')).to.equal('GET / bob');
      for (const site of [{ 'sec-fetch-site': 'cross-site' }, { 'sec-fetch-site': 'same-site' }, {}]) {
        expect((await browser().get('/', { headers: { origin: 'null', ...site } })).status).to.equal(403);
      }
    });
  });
});
