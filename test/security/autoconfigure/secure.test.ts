import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import express, { Router } from 'express';
import session from 'express-session';
import { defineBean } from 'haricot';
import {
  AccessDeniedException,
  CookieCsrfTokenRepository,
  HttpSecurity,
  secure,
  SecurityFilterChain,
  UserDetailsService,
} from 'haricot/security';
import { Routes, WebServer } from 'haricot/web';
import { Browser, HTML } from '../../support/browser.js';
import { echo, user, usersOf } from '../../support/secured-app.js';

describe('secure', () => {
  let log: string[];
  const closers = [];
  afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

  const rules = (rules) =>
    rules
      .requestMatchers('/open/**')
      .permitAll()
      .requestMatchers('/admin/**')
      .hasRole('ADMIN')
      .anyRequest()
      .authenticated();

  async function start(configure = (http) => http, ...beans) {
    log = [];
    const keep = (_fields, line) => log.push(line);
    const security = await secure(
      [
        defineBean(UserDetailsService, () => usersOf(user('ada', 'ADMIN'), user('bob'))),
        defineBean(SecurityFilterChain, (http) => configure(http.authorizeHttpRequests(rules).formLogin()).build(), {
          inject: [HttpSecurity],
        }),
        ...beans,
      ],
      { logger: { debug() {}, info() {}, warn: keep, error: keep } },
    );
    closers.push(security.close);
    return security;
  }

  async function browse(app) {
    const server = app.set('env', 'test').listen(0, '127.0.0.1');
    await once(server, 'listening');
    closers.push(() => server.close().closeAllConnections());
    return new Browser(`http://127.0.0.1:${server.address().port}`);
  }

  const routes = () =>
    Router()
      .get('/open/refuse', async () => Promise.reject(new AccessDeniedException()))
      .get('/open/broken', () => JSON.parse('{'))
      .get('/denied', (req, res) => res.send(`No, ${req.authentication.name}`))
      .get('/open/count', (req, res) => res.json((req.session.count = (req.session.count ?? 0) + 1)))
      .post('/body', (req, res) => res.json(req.body.note))
      .use(echo);

  const mountings = {
    'at the root': ['', (security) => express().use(security, routes())],
    'under a prefix': ['/app', (security) => express().use('/app', security).use('/app', routes())],
    'in a router': ['/app', (security) => express().use('/app', Router().use(security, routes()))],
    'in a sub-app': ['/app', (security) => express().use('/app', express().use(security, routes()))],
  };
  for (const [where, [prefix, mount]] of Object.entries(mountings)) {
    it(`agrees on rules, form, redirects and cookie ${where}`, async () => {
      const bob = await browse(mount(await start()));
      expect((await bob.get(`${prefix}/open/x`)).status).to.equal(200);
      const prompt = await bob.get(`${prefix}/orders?page=2`, HTML);
      expect(prompt.location).to.equal(`${prefix}/login`);
      expect(prompt.headers['set-cookie'][0]).to.include(`Path=${prefix || '/'};`);
      expect((await bob.get(`${prefix}/login`)).body).to.include(`action="${prefix}/login"`);
      expect((await bob.login('bob', 'wrong', `${prefix}/login`)).location).to.equal(`${prefix}/login?error`);
      expect((await bob.login('bob', 'bob-pw', `${prefix}/login`)).location).to.equal(`${prefix}/orders?page=2`);
      expect((await bob.get(`${prefix}/orders`)).body).to.equal('GET /orders bob');
      expect((await bob.get(`${prefix}/admin/x`)).status).to.equal(403);
      expect((await bob.get(`${prefix}/ADMIN/x`.toUpperCase())).status).to.equal(403);
      expect((await bob.logout(`${prefix}/logout`)).location).to.equal(`${prefix}/login?logout`);
      expect((await bob.get(`${prefix}/orders`, HTML)).status).to.equal(302);
      expect(log).to.deep.equal([]);
    });

    it(`forwards, and answers the refusals of routes, ${where}`, async () => {
      const security = await start((http) =>
        http
          .formLogin((form) => form.successForwardUrl('/welcome'))
          .exceptionHandling((errors) => errors.accessDeniedPage('/denied')),
      );
      const bob = await browse(mount(security));
      expect((await bob.get(`${prefix}/open/refuse`, HTML)).location).to.equal(`${prefix}/login`);
      expect((await bob.login('bob', 'bob-pw', `${prefix}/login`)).body).to.equal('POST /welcome bob');
      for (const path of ['/admin/x', '/open/refuse'])
        expect(await bob.get(prefix + path)).to.include({ status: 403, body: 'No, bob' });
      expect((await bob.get(`${prefix}/open/broken`)).status).to.equal(500);
    });
  }

  it('leaves alone what lies outside its prefix', async () => {
    const security = await start();
    const visitor = await browse(express().get('/health', echo).use('/app', security).use(echo));
    expect((await visitor.post('/other')).body).to.equal('POST /other nobody');
    expect(log).to.deep.equal([]);
  });

  for (const prefix of ['/app', '/:tenant']) {
    it(`lets no other spelling of ${prefix} reach files that are served at the root`, async () => {
      const folder = mkdtempSync(join(tmpdir(), 'haricot-static-'));
      closers.push(() => rmSync(folder, { recursive: true }));
      mkdirSync(join(folder, 'app'));
      writeFileSync(join(folder, 'app', 'file'), 'private');
      const bob = await browse(
        express()
          .use(prefix, await start())
          .use(express.static(folder)),
      );
      for (const start of ['/app/', '/%61pp/', '//app/', '/./app/', '/x/../app/', '/app%2F', '/%2e/app/', '/%2Fapp/']) {
        expect((await bob.get(`${start}file`)).status, start).to.be.oneOf([302, 400]);
      }
      await bob.login('bob', 'bob-pw', '/app/login');
      expect((await bob.get('/app/file')).body).to.equal('private');
    });
  }

  it('does not judge the spelling of paths outside its prefix', async () => {
    const visitor = await browse(
      express()
        .use('/app', await start())
        .use(echo),
    );
    for (const path of ['/%61pple', '//other', '/a%2Fb', '/100%'])
      expect((await visitor.get(path)).status).to.equal(200);
  });

  it('sets its cookies under a prefix that the client spells', async () => {
    const security = await start((http) =>
      http.csrf((csrf) => csrf.csrfTokenRepository(new CookieCsrfTokenRepository())),
    );
    const page = await (await browse(express().use('/:tenant', security))).get('/a<b/login');
    expect(page.status).to.equal(200);
    expect(page.headers['set-cookie'].join()).to.include('Path=/a%3Cb');
  });

  for (const order of ['before', 'after']) {
    it(`works with express-session and body parsers ${order} it`, async () => {
      const store = new session.MemoryStore();
      const own = [
        session({ store, secret: 'test', resave: false, saveUninitialized: false }),
        express.urlencoded(),
        express.json(),
      ];
      const security = await start();
      const bob = await browse(express().use(order === 'before' ? [own, security] : [security, own], routes()));
      await bob.get('/open/count');
      const first = bob.cookies.get('connect.sid');
      await bob.login('bob', 'bob-pw');
      expect([...bob.cookies.keys()]).to.deep.equal(['connect.sid']);
      expect(bob.cookies.get('connect.sid')).not.to.equal(first);
      expect((await bob.get('/open/count')).body).to.equal('2');
      expect(Object.values(store.sessions).join()).to.include('"count":2');
      const fields = { note: 'hi', _csrf: await bob.csrfToken('/logout') };
      expect((await bob.post('/body', { form: fields })).body).to.equal('"hi"');
      expect((await bob.post('/body', { json: fields })).body).to.equal('"hi"');
      expect(log).to.deep.equal([]);
    });
  }

  it('reports a later express-session that it cannot run first', async () => {
    const own = session({ secret: 'test', resave: false, saveUninitialized: false });
    await (
      await browse(
        express()
          .use(await start())
          .use('/shop', own),
      )
    ).get('/');
    expect(log.join()).to.include('express-session is mounted after security');
  });

  it('reports earlier routes and static files as it is mounted', async () => {
    express()
      .get('/early', echo)
      .use(express.static('docs'))
      .use(await start());
    expect(log.join()).to.include('before it: the route /early, static files.');
  });

  it('reports them once, at the first request, where it is mounted in a router', async () => {
    const visitor = await browse(
      express().use(
        Router()
          .get('/early', echo)
          .use(await start(), echo),
      ),
    );
    await visitor.get('/x');
    await visitor.get('/x');
    expect(log).to.have.length(1);
    expect(log[0]).to.include('the route /early');
  });

  it("reports an error handler that comes before security's", async () => {
    const own = (_error, req, res, _next) => res.status(500).send(req.url);
    await (await browse(express().use(await start(), routes(), own))).get('/open/x');
    expect(log.join()).to.include('app.use(security.errorHandler)');

    const security = await start();
    const visitor = await browse(express().use('/app', security, routes()).use(security.errorHandler, own));
    expect((await visitor.get('/app/open/refuse', HTML)).location).to.equal('/app/login');
    expect((await visitor.get('/app/open/broken')).body).to.equal('/app/open/broken');
    expect(log).to.deep.equal([]);
  });

  it('serves Routes beans, starts no server, and refuses requests once closed', async () => {
    const security = await start(undefined, defineBean(Routes, routes));
    expect(security.context.containsBean(WebServer)).to.equal(false);
    const visitor = await browse(express().use(security));
    expect((await visitor.get('/open/x')).status).to.equal(200);
    await security.close();
    expect((await visitor.get('/open/x')).status).to.equal(503);
  });

  it('rejects when the context cannot start', async () => {
    const failure = await start((http) => http.formLogin((form) => form.loginPage('x'))).catch((error) => error);
    expect(failure.message).to.include('is not a path');
  });
});
