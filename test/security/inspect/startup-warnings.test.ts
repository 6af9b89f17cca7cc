import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect } from 'chai';
import express, { Router } from 'express';
import fc from 'fast-check';
import { defineBean, Lifecycle } from 'haricot';
import { OneTimeTokenStarter } from 'haricot/ott';
import {
  HttpSecurity,
  HttpSessionSecurityContextRepository,
  secure,
  SecurityFilterChain,
  UserDetailsService,
  WebSecurityConfigurerAdapter,
  WebSecurityCustomizer,
} from 'haricot/security';
import { ExpressApplication, Routes, WebServer } from 'haricot/web';
import { Browser } from '../../support/browser.js';
import { echo, securedApp, user, usersOf } from '../../support/secured-app.js';

const people = () => usersOf(user('ada', 'ADMIN'), user('bob', 'USER'));
const staff = () => Router().get('/staff/users/:id', echo).delete('/staff/users/:id', echo);
const locked = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated());
const withRules = (write) => (http) => locked(http.authorizeHttpRequests(write).httpBasic());
const admin = (...matchers) => withRules((rules) => rules.requestMatchers(...matchers).hasRole('ADMIN'));

const appOf = (routes, ...chains) =>
  chains.reduce(
    (runner, chain, index) =>
      runner.withBean(SecurityFilterChain, (http) => chain(http).build(), {
        name: `chain${index}`,
        inject: [HttpSecurity],
      }),
    securedApp.withBean(UserDetailsService, people).withBean(Routes, () => routes),
  );
const warningsIn = (log) => log.filter((line) => line.startsWith('WARN')).join('\n');
const said = (app) => app.run((_context, log) => warningsIn(log));
const warningsOf = (routes, ...chains) => said(appOf(routes, ...chains));

/** The lines of this file that a warning points to. */
function linesNamedBy(warning) {
  const lines = readFileSync(import.meta.filename, 'utf8').split('\n');
  return [...warning.matchAll(/startup-warnings\.test\.ts:(\d+)/g)].map(([, line]) => lines[line - 1]).join('\n');
}

describe('the warnings at start-up', () => {
  describe('about a protecting rule', () => {
    for (const pattern of ['/staff', '/staff/', '/staff/*', '/staff/users']) {
      it(`say that ${pattern} does not reach what is below it, also beside a catch-all`, async () => {
        for (const routes of [staff(), staff().use(echo)]) {
          const warning = await warningsOf(routes, admin(pattern));
          expect(warning).to.include('GET /staff/users/:id').and.include("/**' for all that is below");
          expect(linesNamedBy(warning)).to.include('requestMatchers(...matchers)');
        }
      });
    }

    const files = () => express.static(import.meta.dirname);
    const notFound = (_req, res) => res.sendStatus(404);
    const FAULTS = {
      'a typo': [staff().get('/other', echo), ['/stuff/**'], 'Nearest: GET /staff/users/:id'],
      'a typo beside static files': [staff().use(files()), ['/staff/user/**'], 'Nearest: GET /staff/users/:id'],
      'a typo beside a wildcard': [staff().get('/*all', echo), ['/satff/**'], 'Nearest: GET /staff/users/:id'],
      'a path behind a parser and a 404 handler': [
        Router().use(express.json(), staff(), notFound),
        ['/payroll/**'],
        'matches no route',
      ],
      'the wrong method': [staff(), ['POST', '/staff/users/:id'], 'Nearest: GET /staff/users/:id'],
      'a missing mount path': [Router().use('/api', staff()).use(files()), ['/staff/**'], 'GET /api/staff/users/:id'],
      'a sub-app': [express().use('/v1', express().use(staff())), ['/v1/staff'], 'GET /v1/staff/users/:id'],
      'a page with pages below it': [staff().get('/staff', echo), ['/staff'], 'does not reach GET /staff/users/:id'],
      'one level of two': [staff().get('/staff/list', echo), ['/staff/*'], 'does not reach GET /staff/users/:id'],
      'a mounted server': [
        Router().use('/graphql', (_req, _res, next) => next()),
        ['/graphql'],
        'the handler at /graphql',
      ],
      'a folder': [Router().use('/files', files()), ['/files'], 'the static files at /files'],
      'one segment of a wildcard': [Router().get('/files/*path', echo), ['/files/:name'], 'GET /files/*path'],
      'a regular expression meant as a prefix': [staff(), [/^\/staff/], 'GET /staff/users/:id'],
      'a regular expression that fits nothing': [Router().get('/a/b', echo), [/\/a\/\d+/], 'matches no route'],
    };
    for (const [fault, [routes, matchers, expected]] of Object.entries(FAULTS)) {
      it(`name the route for ${fault}`, async () =>
        expect(await warningsOf(routes, admin(...matchers))).to.include(expected));
    }

    const SOUND = {
      'either syntax': [staff(), '/staff/users/{id}', '/staff/users/:id/', '/*/users/*', '/staff/*rest', '/STAFF/**'],
      'one value of a parameter': [staff(), '/staff/users/root', '/staff/users/{id:[0-9a-f]{8}}'],
      'regular expressions': [staff(), /\/staff\/.*/, /.*\/users\/\d+/, /\/(staff|crew)\/.+/],
      'a collection beside its members': [staff().get('/staff/users', echo), '/staff/users'],
      'an optional part': [Router().get('/a{/:id}', echo), '/a', '/a/:id'],
      'an escaped path': [Router().get('/caf%C3%A9', echo), '/café'],
      'a route with a regular expression': [Router().get(/^\/(a|b)+$/, echo), '/abab'],
      'a catch-all handler': [staff().use(echo), '/reports/**'],
      'a handler bean': [(_req, _res, next) => next(), '/reports/**'],
      'middleware with a path': [Router().use('/graphql', (_req, _res, next) => next()), '/graphql/**'],
      'a parser with a path': [Router().use('/a', express.json()).post('/a', echo), '/a'],
      'static files': [staff().use(files()), '/private/**'],
      'the logout address': [staff(), '/logout'],
      'socket paths': [staff(), '/socket.io/**', '/ws/chat'],
      'a function': [staff(), (req) => req.hostname === 'staff.example'],
    };
    for (const [what, [routes, ...patterns]] of Object.entries(SOUND)) {
      it(`say nothing of ${what}`, async () => {
        for (const each of patterns) expect(await warningsOf(routes, admin(each)), String(each)).to.equal('');
      });
    }

    it('say nothing where the routes below have a rule of their own', async () => {
      const write = (rules) =>
        rules.requestMatchers('/staff').hasRole('ADMIN').requestMatchers('/staff/**').authenticated();
      expect(await warningsOf(staff().get('/staff', echo), withRules(write))).to.equal('');
    });

    it('say nothing of a path that is listed as served elsewhere', async () => {
      const app = appOf(staff(), admin('/live/{room}'));
      expect(await said(app)).to.include('security.served-elsewhere');
      expect(await said(app.withProperties({ 'security.served-elsewhere': '/live/**' }))).to.equal('');
    });

    it('name one that an earlier rule or chain hides', async () => {
      for (const open of ['/staff/**', '/staff/*rest']) {
        const write = (rules) => rules.requestMatchers(open).permitAll().requestMatchers('/staff/users/**').denyAll();
        expect(linesNamedBy(await warningsOf(staff(), withRules(write))), open).to.include('denyAll');
      }
      const first = (http) => locked(http.securityMatcher('/staff/**'));
      expect(await warningsOf(staff(), first, admin('/staff/users/**'))).to.include('the earlier chain for /staff/**');
    });
  });

  describe('about chains', () => {
    it('name each route that no chain covers', async () => {
      const routes = staff().get('/api/x', echo);
      const warning = await warningsOf(routes, (http) => locked(http.securityMatcher('/api/**')));
      expect(warning).to.include('No chain covers GET /staff/users/:id, DELETE /staff/users/:id, so');
      expect(linesNamedBy(warning)).to.include("securityMatcher('/api/**')");
    });

    it('ask a function about the path, but not about headers', async () => {
      const by = (matcher) => warningsOf(staff(), (http) => locked(http.securityMatcher(matcher)));
      expect(await by((req) => req.path.startsWith('/api'))).to.include('No chain covers');
      expect(await by((req) => req.get('host') === 'a.example')).to.equal('');
    });

    it('name a securityMatcher() or ignoring() that falls short', async () => {
      const narrow = (http) => locked(http.securityMatcher('/staff'));
      expect(await warningsOf(staff(), narrow, locked)).to.include('[/staff] of securityMatcher() matches no route');
      const ignoring = (...paths) =>
        said(appOf(staff()).withBean(WebSecurityCustomizer, () => (web) => web.ignoring().requestMatchers(...paths)));
      expect(linesNamedBy(await ignoring('/staff'))).to.include('ignoring()');
      expect(await ignoring('GET')).to.include('ignoring() opens every GET request');
      expect(await ignoring('/favicon.ico')).to.equal('');
      expect(await ignoring('OPTIONS')).to.equal('');
    });

    it('name a method alone that is opened, except OPTIONS', async () => {
      const opening = (...matchers) => withRules((rules) => rules.requestMatchers(...matchers).permitAll());
      expect(await warningsOf(staff(), opening('DELETE', ...[]))).to.include('opens every DELETE request');
      for (const chain of [opening('OPTIONS'), opening('GET', '/**'), admin('PUT')])
        expect(await warningsOf(staff(), chain)).to.equal('');
    });

    it('name a login without rules, in an adapter too', async () => {
      expect(await warningsOf(staff(), (http) => http.formLogin())).to.include('authorizeHttpRequests');
      class Adapter extends WebSecurityConfigurerAdapter {
        override configureHttp(http) {
          http.httpBasic();
        }
      }
      const warning = await said(appOf(staff()).withBean(WebSecurityConfigurerAdapter, () => new Adapter()));
      expect(linesNamedBy(warning)).to.include('http.httpBasic();');
    });

    it('say nothing of two chains whose different logins have the same users', async () => {
      const area = (http) =>
        locked(http.securityMatcher('/staff/**')).formLogin((form) => form.loginPage('/staff/login').permitAll());
      const links = (http) =>
        locked(http)
          .formLogin()
          .oneTimeTokenLogin((ott) => ott.tokenGenerationSuccessHandler(() => {}));
      expect(await said(appOf(staff(), area, links).withConfiguration(OneTimeTokenStarter))).to.equal('');
    });

    it('name two chains with different users and one session login', async () => {
      const area = (http) =>
        locked(http.securityMatcher('/staff/**')).formLogin((form) => form.loginPage('/staff/login').permitAll());
      const own = (http) => area(http).userDetailsService(usersOf(user('sam')));
      const rest = (http) => locked(http).formLogin();
      expect(await warningsOf(staff(), own, rest)).to.include('/staff/** and for any request have different users');

      const stateless = (http) => own(http).sessionManagement((each) => each.sessionCreationPolicy('stateless'));
      class Apart extends HttpSessionSecurityContextRepository {}
      const apart = (http) => own(http).securityContext((each) => each.securityContextRepository(new Apart()));
      for (const chain of [area, stateless, apart]) expect(await warningsOf(staff(), chain, rest)).to.equal('');
    });
  });

  it('never stop the start, even where the routes cannot be read', async () => {
    const routes = Object.assign((_req, _res, next) => next(), { stack: [null] });
    expect(await warningsOf(routes, admin('/a'))).to.include('could not be checked');
  });

  describe('with security.fail-on-warning', () => {
    const strict = (app) => app.withProperties({ 'security.fail-on-warning': true, 'logging.level.root': 'off' });

    it('stop the start before anything runs, whatever the log level', async () => {
      let started = false;
      const app = appOf(staff(), admin('/staff')).withBean(Lifecycle, () => ({
        start: () => void (started = true),
        stop() {},
      }));
      const { code, message } = await strict(app).failure();
      expect([code, started]).to.eql(['SECURITY_WARNINGS', false]);
      expect(message).to.include('GET /staff/users/:id');
    });

    it('include the generated user, without its password, and routes mounted before security', async () => {
      const { message } = await strict(securedApp).failure();
      expect(message).to.include('generated user');
      expect(message).not.to.match(/[\da-f]{8}-/);
      const early = appOf(staff()).withBean(ExpressApplication, () => express().get('/early', echo));
      expect((await strict(early).failure()).message).to.include('come before the Middleware beans');
    });

    it('let a correct app start', () =>
      strict(appOf(staff(), admin('/staff/**'))).run((context) => expect(context.startupWarnings).to.eql([])));
  });

  describe('with secure()', () => {
    const closers = [];
    afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

    async function start(chain, properties = {}) {
      const log = [];
      const security = await secure(
        [
          defineBean(UserDetailsService, people),
          defineBean(SecurityFilterChain, (http) => chain(http).build(), { inject: [HttpSecurity] }),
        ],
        { properties, logger: { debug() {}, info() {}, warn: (_fields, line) => log.push(line), error() {} } },
      );
      closers.push(security.close);
      return { security, log };
    }
    async function browse(server) {
      await once(server, 'listening');
      closers.push(() => server.close().closeAllConnections());
      return new Browser(`http://127.0.0.1:${server.address().port}`);
    }

    it('come once, when the app listens, and know the prefix', async () => {
      const { security, log } = await start(admin('/app/staff/**', '/staff/users/:id'));
      const app = express().use('/app', security).use('/app', staff()).get('/', echo);
      const browser = await browse(app.listen(0, '127.0.0.1'));
      expect(log.join()).to.include('[/app/staff/**').and.include('relative to /app');
      await browser.get('/app/x');
      expect(log).to.have.length(1);
    });

    it('come at the first request on a server of your own', async () => {
      const { security, log } = await start(admin('/staff'));
      const browser = await browse(createServer(express().use(Router().use(security, staff()))).listen(0, '127.0.0.1'));
      expect((await browser.get('/x')).status).to.equal(401);
      expect(log.join()).to.include('GET /staff/users/:id');
    });

    it('make app.use() or app.listen() throw, or else every request fail, if they are fatal', async () => {
      const fatal = { 'security.fail-on-warning': true };
      const { security } = await start(admin('/staff'), fatal);
      expect(() => express().get('/early', echo).use(security)).to.throw('the route /early');
      expect(() => express().use(security, staff()).listen(0, '127.0.0.1')).to.throw('/staff/users/:id');
      const browser = await browse(createServer(express().use(security, staff())).listen(0, '127.0.0.1'));
      for (const basic of ['bob:bob-pw', 'ada:ada-pw'])
        expect((await browser.get('/staff/users/7', { basic })).status).to.equal(503);

      const sound = await start(admin('/staff/**'), fatal);
      const ada = await browse(express().use(sound.security, staff()).listen(0, '127.0.0.1'));
      expect((await ada.get('/staff/users/7', { basic: 'ada:ada-pw' })).status).to.equal(200);
    });
  });

  it('name every route of a random app that is not guarded as its rule was meant', async function () {
    this.timeout(120_000);
    const route = fc.record({
      method: fc.constantFrom('get', 'post', 'delete'),
      segments: fc.array(fc.constantFrom('users', 'posts', ':id'), { minLength: 1, maxLength: 3 }),
      wildcard: fc.boolean(),
    });
    const SOUND = ['express', 'spring', 'all', 'splat'];
    const area = fc.record({
      routes: fc.array(route, { minLength: 1, maxLength: 3 }),
      mount: fc.constantFrom('none', 'router', 'sub-app'),
      rule: fc.constantFrom(...SOUND, 'bare', 'star', 'typo'),
    });
    const NAMES = ['staff', 'billing', 'reports'];

    const pathOf = ({ segments, wildcard }) =>
      segments.map((segment, index) => `/${segment.replace(':id', `:id${index}`)}`).join('') +
      (wildcard ? '/*rest' : '');
    const patternsOf = (name, { rule, routes }) =>
      ({
        express: routes.map((each) => `/${name}${pathOf(each)}`),
        spring: routes.map(
          (each) =>
            `/${name}${pathOf(each)
              .replace(/:(\w+)/g, '{$1}')
              .replace('*rest', '**')}`,
        ),
        all: [`/${name}/**`],
        splat: [`/${name}/*splat`],
        bare: [`/${name}`],
        star: [`/${name}/*`],
        typo: [`/${name.slice(0, -1)}/**`],
      })[rule];

    const property = fc.asyncProperty(
      fc.array(area, { minLength: 1, maxLength: 3 }),
      fc.boolean(),
      (areas, catchAll) => {
        const root = express();
        for (const [index, { routes, mount }] of areas.entries()) {
          const inner = { none: root, router: Router(), 'sub-app': express() }[mount];
          for (const each of routes)
            inner[each.method]((mount === 'none' ? `/${NAMES[index]}` : '') + pathOf(each), echo);
          if (inner !== root) root.use(`/${NAMES[index]}`, inner);
        }
        if (catchAll) root.use(echo);
        const chain = admin(areas.flatMap((each, index) => patternsOf(NAMES[index], each)));

        return appOf(root, (http) => chain(http.csrf((csrf) => csrf.disable()))).run(async (context, log) => {
          const warnings = warningsIn(log);
          const browser = new Browser(context.getBean(WebServer).url);
          for (const [index, { routes, rule }] of areas.entries()) {
            for (const each of routes) {
              const [method, path] = [each.method.toUpperCase(), `/${NAMES[index]}${pathOf(each)}`];
              const url = path.replace(/:\w+/g, '7').replace('*rest', 'a/b');
              const { status } = await browser.request(method, url, { basic: 'bob:bob-pw' });
              if (SOUND.includes(rule)) expect(status, url).to.equal(403);
              else if (status !== 403)
                expect(
                  warnings.split(/[,.] /).some((part) => part.endsWith(`${method} ${path}`)),
                  warnings,
                ).to.equal(true);
            }
          }
          if (areas.every(({ rule }) => SOUND.includes(rule)))
            expect(warnings).not.to.match(/no route|not reach|No chain/);
        });
      },
    );
    await fc.assert(property, { seed: 13, numRuns: 200 });
  });
});
