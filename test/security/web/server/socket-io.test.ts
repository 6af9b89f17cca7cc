import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import express, { Router } from 'express';
import session from 'express-session';
import { AuthorizationFilter, secure, UserDetailsService } from 'haricot/security';
import { WebServer } from 'haricot/web';
import { defineBean } from 'haricot';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { Browser, HTML } from '../../../support/browser.js';
import { useChromium } from '../../../support/chromium.js';
import { appWith, echo, user, usersOf, visit } from '../../../support/secured-app.js';
import { useServer } from '../../../support/serve.js';
import { askWho, basic, cookieOf, greeter, handshake, OTHER_SITE, tellWho } from './sockets.js';

const TRANSPORTS = ['polling', 'websocket'];
const POLLING = '?EIO=4&transport=polling';
const PACKET = { headers: { 'content-type': 'text/plain;charset=UTF-8' }, body: '40' };

const usual = (http) =>
  http
    .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
    .formLogin()
    .httpBasic();

const run = (runner, test) =>
  visit(runner, async (app) => {
    const { server } = app.context.getBean(WebServer);
    const sockets = tellWho(new Server(server));
    const bob = app.browser();
    await bob.login('bob', 'bob-pw');
    await test({ ...app, server, sockets, bob });
  });

describe('socket.io', () => {
  for (const transport of TRANSPORTS) {
    it(`over ${transport} serves a user, and neither a visitor nor another origin`, () =>
      run(appWith([usual]), async ({ url, bob }) => {
        expect(await askWho(url, [transport])).to.equal('refused');
        expect(await askWho(url, [transport], cookieOf(bob))).to.equal('bob bob');
        expect(await askWho(url, [transport], basic('ada'))).to.equal('ada ada');
        expect(await askWho(url, [transport], { ...cookieOf(bob), origin: url })).to.equal('bob bob');
        expect(await askWho(url, [transport], { ...cookieOf(bob), origin: OTHER_SITE })).to.equal('refused');
      }));

    it(`over ${transport} serves an origin that CORS allows with credentials`, () => {
      const source = () => ({ allowedOrigins: [OTHER_SITE], allowedMethods: ['GET', 'POST'], allowCredentials: true });
      return run(
        appWith([(http) => usual(http).cors((cors) => cors.configurationSource(source))]),
        async ({ url, bob }) => {
          expect(await askWho(url, [transport], { ...cookieOf(bob), origin: OTHER_SITE })).to.equal('bob bob');
        },
      );
    });
  }

  it('refuses polling from another site with 403, by script element too', () =>
    run(appWith([usual]), async ({ bob }) => {
      const path = `/socket.io/${POLLING}`;
      const script = { 'sec-fetch-site': 'same-site', 'sec-fetch-mode': 'no-cors' };
      expect((await bob.get(path, { headers: { origin: OTHER_SITE } })).status).to.equal(403);
      expect((await bob.get(`${path}&j=0`, { headers: script })).status).to.equal(403);
      expect((await bob.get(`${path}&j=0`)).status).to.equal(403);
      expect((await bob.post(path, { ...PACKET, headers: { ...PACKET.headers, origin: OTHER_SITE } })).status).to.equal(
        403,
      );
    }));

  it('leaves routes, the login and the logout their CSRF protection', () =>
    run(appWith([usual]), async ({ bob }) => {
      for (const path of ['/x', `/x${POLLING}`, `/logout${POLLING}`, `/login${POLLING}&username=ada&password=ada-pw`]) {
        expect((await bob.post(path, PACKET)).status, path).to.equal(403);
      }
      expect((await bob.post('/x', { form: { _csrf: await bob.csrfToken() } })).body).to.equal('POST /x bob');
    }));

  it('leaves other requests one pass through the filters, from any origin', () => {
    let passes = 0;
    const count = (_req, _res, next) => (passes++, next());
    return run(appWith([(http) => usual(http).addFilterBefore(count, AuthorizationFilter)]), async ({ bob }) => {
      expect((await bob.get('/x')).body).to.equal('GET /x bob');
      expect((await bob.get('/x', { headers: { origin: OTHER_SITE } })).body).to.equal('GET /x bob');
      expect(passes).to.equal(2);
    });
  });

  it('does not have a refused poll saved as the page to return to', () =>
    run(appWith([usual]), async ({ browser }) => {
      const visitor = browser();
      await visitor.get(`/socket.io/${POLLING}`, HTML);
      expect((await visitor.login('bob', 'bob-pw')).location).to.equal('/');
    }));

  it('does not hold up a graceful shutdown with a long poll', () =>
    run(appWith([usual]).withProperties({ 'server.shutdown': 'graceful' }), async ({ url, bob, context, log }) => {
      const client = io(url, { transports: ['polling'], extraHeaders: cookieOf(bob), reconnection: false });
      await client.emitWithAck('who');
      await bob.get('/x');
      await Promise.all([new Promise((resolve) => client.on('disconnect', resolve)), context.close()]);
      expect(log.join()).not.to.contain('Cut off');
    }));

  describe('in Chromium', function () {
    this.timeout(60_000);
    const openTab = useChromium();
    const otherOrigin = useServer((_req, res) => res.setHeader('content-type', 'text/html').end('<p>Other</p>'));
    const page = Router().get('/', (_req, res) => res.send('<script src="/socket.io/socket.io.js"></script>'));

    it('connects with the default client, and not from another origin of the same site', () =>
      run(appWith([usual], page), async ({ url }) => {
        const { page } = await openTab();
        await page.goto(url);
        await page.fill('[name=username]', 'bob');
        await page.fill('[name=password]', 'bob-pw');
        await page.click('button');
        await page.waitForFunction('window.io');
        expect(await page.evaluate("io({ transports: ['polling'], forceNew: true }).emitWithAck('who')")).to.equal(
          'bob bob',
        );
        await page.evaluate('void (window.client = io({ forceNew: true }))');
        await page.waitForFunction("client.io.engine.transport.name === 'websocket'");
        expect(await page.evaluate("client.emitWithAck('who')")).to.equal('bob bob');

        const connect = `new Promise((resolve) => Object.assign(
          new WebSocket('${url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket'),
          { onopen: () => resolve('open'), onerror: () => resolve('refused') }))`;
        expect(await page.evaluate(connect)).to.equal('open');
        await page.goto(otherOrigin.url);
        expect(await page.evaluate(connect)).to.equal('refused');
      }));
  });
});

describe('security.guard()', () => {
  const closers: (() => unknown)[] = [];
  afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

  async function start(mount, attach) {
    const users = defineBean(UserDetailsService, () => usersOf(user('bob', 'USER')));
    const security = await secure([users], { properties: { 'logging.level.root': 'off' } });
    const app = express();
    mount(app, security);
    const server = createServer(app.use(echo));
    server.on('connection', (socket) => closers.push(() => socket.destroy()));
    closers.push(() => (server.close(), security.close()));
    attach(server, security, app);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  }

  const expressSession = () => session({ secret: 'test', resave: false, saveUninitialized: true });
  const MOUNTS = {
    "Haricot's sessions": (app, security) => app.use(security),
    'express-session before it': (app, security) => app.use(expressSession(), security),
    'express-session after it': (app, security) => app.use(security, expressSession()),
  };
  for (const [name, mount] of Object.entries(MOUNTS)) {
    for (const isFirst of [true, false]) {
      it(`guards socket.io with ${name}, when called ${isFirst ? 'before' : 'after'} it attaches`, async () => {
        const url = await start(mount, (server, security) => {
          if (isFirst) security.guard(server);
          tellWho(new Server(server));
          security.guard(server);
        });
        const bob = new Browser(url);
        await bob.login('bob', 'bob-pw');
        expect((await bob.get('/x')).body).to.equal('GET /x bob');
        for (const transport of TRANSPORTS) {
          expect(await askWho(url, [transport])).to.equal('refused');
          expect(await askWho(url, [transport], cookieOf(bob))).to.equal('bob bob');
          expect(await askWho(url, [transport], { ...cookieOf(bob), origin: OTHER_SITE })).to.equal('refused');
        }
      });
    }
  }

  it("delivers express-session's new cookie", async () => {
    const url = await start(MOUNTS['express-session before it'], (server, security) => greeter(security.guard(server)));
    expect((await handshake(url, basic('bob'))).headers['set-cookie'][0]).to.match(/^connect\.sid=/);
  });

  it('shows listeners the whole path under a prefix, and nothing outside it', async () => {
    let seen;
    const url = await start(
      (app, security) => app.use('/app', security),
      (server, security) => (seen = greeter(security.guard(server))),
    );
    expect((await handshake(`${url}/app/feed`)).status).to.equal(401);
    for (const path of ['/app/feed', '/app?a=1', '/feed']) await handshake(url + path, basic('bob'));
    expect(seen).to.deep.equal(['/app/feed', '/app?a=1']);
  });

  it('asks for the app where it cannot find it', async () => {
    const url = await start(
      (app, security) => app.use(Router().use(security)),
      (server, security, app) => {
        tellWho(new Server(server));
        expect(() => security.guard(server)).to.throw('cannot tell which Express app');
        security.guard(server, app);
      },
    );
    expect(await askWho(url, ['polling'], basic('bob'))).to.equal('bob bob');
  });
});
