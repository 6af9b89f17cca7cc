import { expect } from 'chai';
import { appWith, visit } from '../../../support/secured-app.js';

const NAVIGATION = { accept: 'text/html', 'sec-fetch-mode': 'navigate', 'sec-fetch-site': 'same-origin' };
const PLAIN_HTTP = { accept: 'text/html', 'upgrade-insecure-requests': '1' };
const PAGE = { headers: NAVIGATION };

const app = (customize = (http) => http) =>
  appWith([
    (http) =>
      customize(
        http
          .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
          .formLogin()
          .loginThrottling((throttling) => throttling.byAccount({ maxFailures: 1 })),
      ),
  ]);

function hiddenFields({ body }) {
  const inputs = body.matchAll(/<input type="hidden" name="([^"]*)" value="([^"]*)"/g);
  return Object.fromEntries([...inputs].map(([, name, value]) => [name, value.replaceAll('&amp;', '&')]));
}

const submit = (visitor, page, fields = {}, headers: object = NAVIGATION) =>
  visitor.post('/login', { headers, form: { ...hiddenFields(page), username: 'bob', password: 'bob-pw', ...fields } });

const STALE = { body: '<input type="hidden" name="_csrf" value="stale">' };

describe('an expired form', () => {
  for (const [kind, headers] of Object.entries({
    'with Sec-Fetch headers': NAVIGATION,
    'over plain HTTP': PLAIN_HTTP,
  })) {
    it(`leads back to the login page, with the name and the page first asked for, ${kind}`, () =>
      visit(app(), async ({ browser }) => {
        const bob = browser();
        await bob.get('/reports?a=1&b=2', { headers });
        const old = await bob.get('/login', { headers });
        bob.cookies.clear();

        const { location } = await submit(bob, old, {}, headers);
        expect(location).to.equal('/login?form-expired');
        const page = await bob.get(location, { headers });
        expect(page.body).to.include('The form had expired').and.include('value="bob"').and.not.include('bob-pw');
        expect([...bob.cookies.keys()]).to.eql(['SESSION']);
        expect((await submit(bob, page, {}, headers)).location).to.equal('/reports?a=1&b=2');
      }));
  }

  it('returns only to a local path that is not the login page', () =>
    visit(app(), async ({ browser }) => {
      const urls = [
        '//other.example',
        '/\\other.example',
        'https://other.example',
        '/\t/other.example',
        '',
        '/login/?x',
      ];
      for (const _continue of [...urls, `/${'a'.repeat(5000)}`]) {
        const bob = browser();
        await submit(bob, STALE, { _continue });
        expect((await bob.login('bob', 'bob-pw')).location, _continue).to.equal('/');
      }
    }));

  it('returns to a page under a context path, but not to the login page there', () =>
    visit(app().withProperties({ 'server.servlet.context-path': '/shop' }), async ({ browser }) => {
      for (const [_continue, expected] of [
        ['/shop/cart', '/shop/cart'],
        ['/shop/login?x', '/shop/'],
      ]) {
        const bob = browser();
        const { location } = await bob.post('/shop/login', { ...PAGE, form: { _continue } });
        expect(location).to.equal('/shop/login?form-expired');
        expect((await bob.login('bob', 'bob-pw', '/shop/login')).location).to.equal(expected);
      }
    }));

  it('keeps the name as text, in a stateless chain too', () =>
    visit(
      app((http) => http.sessionManagement((sessions) => sessions.sessionCreationPolicy('stateless'))),
      async ({ browser }) => {
        const visitor = browser();
        const { location } = await submit(visitor, STALE, { username: '"><b>Jürgen' });
        expect((await visitor.get(location, PAGE)).body).to.include('value="&quot;&gt;&lt;b&gt;Jürgen"');
        expect(visitor.cookies.has('SESSION')).to.equal(false);
      },
    ));

  it('leads back to the logout page, and logs nobody out', () =>
    visit(app(), async ({ browser }) => {
      const bob = browser();
      await bob.login('bob', 'bob-pw');
      const { location } = await bob.post('/logout', { ...PAGE, form: { _csrf: 'stale' } });
      expect((await bob.get(location, PAGE)).body).to.include('Please log out again');
      expect((await bob.get('/me')).body).to.equal('GET /me bob');
    }));

  it("takes nothing from another site's form", () =>
    visit(app(), async ({ browser }) => {
      for (const headers of [
        { ...NAVIGATION, 'sec-fetch-site': 'cross-site' },
        { ...NAVIGATION, 'sec-fetch-site': 'same-site' },
        { ...PLAIN_HTTP, origin: 'http://other.example' },
      ]) {
        const visitor = browser();
        const { status, body } = await submit(visitor, STALE, { _continue: '/chosen' }, headers);
        expect([status, visitor.cookies.has('login-attempt')]).to.eql([403, false]);
        expect(body).to.include('<h1>This request was refused');
        expect((await visitor.login('bob', 'bob-pw')).location).to.equal('/');
      }
    }));

  it('is still a 403 in plain text for scripts and API clients', () =>
    visit(app(), async ({ browser }) => {
      for (const headers of [{}, { accept: 'text/html' }, { ...NAVIGATION, 'sec-fetch-mode': 'cors' }]) {
        expect((await submit(browser(), STALE, {}, headers)).body).to.match(/^403 Forbidden/);
      }
    }));

  it("is left to the app's own handler", () =>
    visit(
      app((http) => http.exceptionHandling((handling) => handling.accessDeniedHandler((_req, res) => res.send('own')))),
      async ({ browser }) => expect((await submit(browser(), STALE)).body).to.equal('own'),
    ));

  it('gets a page that says so, where the login page is the app’s own', () =>
    visit(
      app((http) => http.formLogin((form) => form.loginPage('/login').permitAll())),
      async ({ browser }) => {
        const { status, body } = await submit(browser(), STALE);
        expect(status).to.equal(403);
        expect(body).to.include('<h1>This form has expired');
      },
    ));
});

describe('a throttled login form', () => {
  it('leads back to the login page, which says how long to wait', () =>
    visit(app(), async ({ browser }) => {
      const bob = browser();
      await bob.get('/reports', PAGE);
      await bob.login('bob', 'wrong');
      const { location, headers } = await submit(bob, await bob.get('/login', PAGE));
      expect([location, headers['retry-after']]).to.eql(['/login?throttled', undefined]);
      const page = await bob.get(location, PAGE);
      expect(page.body).to.include('Try again in 15 minutes').and.include('value="bob"');
      expect((await bob.get(location, PAGE)).body).to.include('Try again later');
      expect((await submit(bob, page, {}, { accept: 'application/json' })).status).to.equal(429);
      expect((await submit(bob, page, { username: 'ada', password: 'ada-pw' })).location).to.equal('/reports');
    }));
});

describe('other spellings of the login page', () => {
  it('show the generated page, with the message of their flag', () =>
    visit(app(), async ({ browser }) => {
      for (const url of ['/login?next=x', '/login/']) {
        expect((await browser().get(url, PAGE)).body)
          .to.include('Please sign in')
          .and.not.include('id="message"');
      }
      expect((await browser().get('/login/?next=x&error', PAGE)).body).to.include('Invalid credentials');
    }));

  it('are never returned to, and do not replace the page first asked for', () =>
    visit(
      app((http) => http.csrf((csrf) => csrf.disable()).formLogin((form) => form.loginPage('/signin').permitAll())),
      async ({ browser }) => {
        const bob = browser();
        for (const url of ['/reports', '/signin?next=x', '/signin/', '/SignIn']) await bob.get(url, PAGE);
        const { location } = await bob.post('/signin', { form: { username: 'bob', password: 'bob-pw' } });
        expect(location).to.equal('/reports');
      },
    ));
});
