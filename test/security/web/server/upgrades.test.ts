import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Router } from 'express';
import { AuthorizationFilter, InMemoryTokenRepository, UsernamePasswordAuthenticationToken } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { WebServer } from 'haricot/web';
import { MemorySessionStore } from '../../../../starters/session/store/memory-session-store.js';
import { HTML } from '../../../support/browser.js';
import { appWith, visit } from '../../../support/secured-app.js';
import { basic, caller, cookieOf, greeter, handshake, OTHER_SITE, reply } from './sockets.js';

const usual = (http) =>
  http
    .authorizeHttpRequests((rules) =>
      rules
        .requestMatchers('/admin/**')
        .hasRole('ADMIN')
        .requestMatchers('/open')
        .permitAll()
        .anyRequest()
        .authenticated(),
    )
    .formLogin()
    .httpBasic();

const run = (runner, test) =>
  visit(runner, (app) => {
    const logIn = async (name) => {
      const browser = app.browser();
      await browser.login(name, `${name}-pw`);
      return cookieOf(browser);
    };
    return test({ ...app, logIn, server: app.context.getBean(WebServer).server });
  });

const head = (line, headers = {}) =>
  `${line} HTTP/1.1\r\n${Object.entries({ host: 'localhost', ...headers })
    .map(([name, value]) => `${name}: ${value}\r\n`)
    .join('')}\r\n`;
const UPGRADE = { connection: 'Upgrade', upgrade: 'websocket' };
const open = (url) => connect(Number(new URL(url).port), '127.0.0.1');

/** A chain with a filter that waits until the test lets it go on. */
function pausing() {
  let arrive;
  const reached = new Promise((resolve) => (arrive = resolve));
  const pause = (req, _res, next) => arrive({ socket: req.socket, next });
  return { reached, app: appWith([(http) => usual(http).addFilterBefore(pause, AuthorizationFilter)]) };
}

describe('an upgrade', () => {
  it('passes the firewall and the rules before any listener', () =>
    run(appWith([usual]), async ({ url, server, logIn }) => {
      const seen = greeter(server);
      let first = 0;
      server.prependListener('upgrade', () => first++);
      const bob = await logIn('bob');
      expect((await handshake(`${url}/feed`)).status).to.equal(401);
      expect((await handshake(`${url}/admin/feed`, bob)).status).to.equal(403);
      expect((await handshake(`${url}/a%2Fb`, bob)).status).to.equal(400);
      expect((await handshake(`${url}/feed?a=1`, { ...bob, origin: url })).greeting).to.equal('bob bob');
      expect([seen, first]).to.deep.equal([['/feed?a=1'], 1]);
    }));

  it('from another origin is refused with a login that the browser sends by itself', () =>
    run(appWith([usual]), async ({ url, server, logIn }) => {
      greeter(server);
      const bob = await logIn('bob');
      for (const origin of [OTHER_SITE, 'null', 'http://127.0.0.1:1']) {
        expect((await handshake(`${url}/feed`, { ...bob, origin })).status).to.equal(403);
        expect((await handshake(`${url}/open`, { ...bob, origin })).status).to.equal(403);
        expect((await handshake(`${url}/feed`, { ...basic('bob'), origin })).status).to.equal(403);
        expect((await handshake(`${url}/open`, { origin })).status).to.equal(101);
      }
    }));

  for (const [allowCredentials, status] of [
    [true, 101],
    [false, 403],
  ]) {
    it(`gets ${status} from an origin that CORS allows ${allowCredentials ? 'with' : 'without'} credentials`, () => {
      const source = () => ({ allowedOrigins: [OTHER_SITE], allowCredentials });
      return run(appWith([(http) => usual(http).cors((cors) => cors.configurationSource(source))]), async (app) => {
        greeter(app.server);
        expect((await handshake(app.url, { ...(await app.logIn('bob')), origin: OTHER_SITE })).status).to.equal(status);
      });
    });
  }

  it('takes a bearer token from any origin, unless it is in a cookie', () => {
    const manager = { authenticate: () => UsernamePasswordAuthenticationToken.authenticated('api', undefined, []) };
    const chain = (http) =>
      usual(http).oauth2ResourceServer((bearer) =>
        bearer
          .authenticationManagerResolver({ resolve: () => manager })
          .bearerTokenResolver((req) => req.query.token ?? /token=(\w+)/.exec(req.headers.cookie)?.[1]),
      );
    return run(appWith([chain]), async ({ url, server }) => {
      greeter(server);
      expect((await handshake(`${url}/?token=secret`, { origin: OTHER_SITE, cookie: 'a=b' })).greeting).to.equal(
        'api api',
      );
      expect((await handshake(url, { origin: OTHER_SITE, cookie: 'token=secret' })).status).to.equal(403);
    });
  });

  it("knows its own origin behind a proxy that reports the scheme 'wss'", () =>
    run(appWith([usual]).withProperties({ 'server.trust-proxy': 'loopback' }), async ({ url, server }) => {
      greeter(server);
      const proxied = { 'x-forwarded-proto': 'wss', 'x-forwarded-host': 'app.example', origin: 'https://app.example' };
      expect((await handshake(url, { ...basic('bob'), ...proxied })).status).to.equal(101);
    }));

  it('gets the access-denied page, and the listener gets nothing', () => {
    const page = 'No. '.repeat(100_000);
    const chain = (http) => usual(http).exceptionHandling((errors) => errors.accessDeniedPage('/denied'));
    return run(
      appWith(
        [chain],
        Router().get('/denied', (_req, res) => res.send(page)),
      ),
      async ({ url, server }) => {
        const seen = greeter(server);
        const socket = open(url);
        socket.write(head('GET /admin/feed', { ...UPGRADE, ...basic('bob') }));
        const response = await text(socket);
        expect([response.slice(0, 12), response.endsWith(page), seen]).to.deep.equal(['HTTP/1.1 403', true, []]);
      },
    );
  });

  it('is not saved as the page to return to', () =>
    run(appWith([usual]), async ({ url, server, browser }) => {
      greeter(server);
      const visitor = browser();
      await visitor.get('/page', HTML);
      await handshake(`${url}/feed`, { ...cookieOf(visitor), accept: 'text/html' });
      expect((await visitor.login('bob', 'bob-pw')).location).to.equal('/page');
    }));

  it('delivers the cookies of a remember-me login', () => {
    const chain = (http) =>
      usual(http).rememberMe((remember) => remember.tokenRepository(new InMemoryTokenRepository()));
    return run(appWith([chain]), async ({ url, server, browser }) => {
      greeter(server);
      const bob = browser();
      const form = { username: 'bob', password: 'bob-pw', 'remember-me': 'on', _csrf: await bob.csrfToken() };
      await bob.post('/login', { form });
      bob.cookies.delete('SESSION');
      const { greeting, headers } = await handshake(url, cookieOf(bob));
      const cookies = headers['set-cookie'].map((line) => line.split(';')[0]);
      expect([greeting, cookies.length, cookies.includes(cookieOf(bob).cookie)]).to.deep.equal(['bob bob', 2, false]);
      for (const cookie of cookies)
        expect((await browser().get('/', { headers: { cookie } })).body).to.equal('GET / bob');
    });
  });

  for (const method of ['load', 'create']) {
    it(`gets 503 when the store cannot ${method} its session`, () => {
      const memory = new MemorySessionStore({
        timeoutMillis: 60_000,
        maxAnonymous: 9,
        maxAuthenticated: 9,
        maxCounters: 9,
      });
      let isDown = false;
      const store = new Proxy(Object.create(SessionStore.prototype), {
        get: (_target, name) => {
          if (isDown && name === method) return () => Promise.reject(new Error('down'));
          return typeof memory[name] === 'function' ? memory[name].bind(memory) : memory[name];
        },
      });
      const chain = (http) => usual(http).sessionManagement((sessions) => sessions.sessionCreationPolicy('always'));
      return run(
        appWith([chain]).withBean(SessionStore, () => store),
        async ({ url, server, logIn }) => {
          const seen = greeter(server);
          const bob = method === 'load' ? await logIn('bob') : basic('bob');
          isDown = true;
          expect([(await handshake(url, bob)).status, seen]).to.deep.equal([503, []]);
          isDown = false;
          expect((await handshake(url, bob)).status).to.equal(101);
        },
      );
    });
  }

  for (const leave of ['destroy', 'resetAndDestroy']) {
    it(`reaches no listener after the client's ${leave}() while the filters wait`, () => {
      const { app, reached } = pausing();
      return run(app, async ({ url, server }) => {
        let calls = 0;
        server.on('upgrade', () => calls++);
        const client = open(url);
        client.write(head('GET /open', UPGRADE));
        const { socket, next } = await reached;
        const closed = new Promise((resolve) => socket.once('close', resolve));
        client[leave]();
        await new Promise((resolve) => socket.once('end', resolve).once('close', resolve));
        next();
        await closed;
        expect(calls).to.equal(0);
      });
    });
  }

  it('keeps the bytes that arrive while the filters wait', () => {
    const { app, reached } = pausing();
    return run(app, async ({ url, server }) => {
      server.on('upgrade', (_req, socket, early) => socket.once('data', (later) => socket.end(`${early} ${later}`)));
      const client = open(url);
      client.write(`${head('GET /open', UPGRADE)}one`);
      const { next } = await reached;
      client.write('two');
      await sleep(20);
      next();
      expect(await text(client)).to.equal('one two');
    });
  });

  it('closes the connection when it is pipelined, or when its listener throws', () =>
    run(appWith([usual]), async ({ url, server, log }) => {
      server.on('upgrade', () => {
        throw new Error('broken');
      });
      for (const before of ['', head('GET /open')]) {
        const client = open(url);
        client.write(before + head('GET /open', UPGRADE));
        expect(await text(client)).to.equal('');
      }
      expect(log.join()).to.contain('A listener for the upgrade of "/open" failed');
    }));

  it('is an ordinary request when nobody listens', () =>
    run(appWith([usual]), async ({ browser }) => {
      expect((await browser().get('/feed', { headers: UPGRADE })).status).to.equal(401);
      expect((await browser().get('/feed', { headers: UPGRADE, basic: 'bob:bob-pw' })).body).to.equal('GET /feed bob');
    }));

  it("runs each socket's messages as its own user, compressed ones too", () =>
    run(appWith([usual]), async ({ url, server }) => {
      const perMessageDeflate = { threshold: 0 };
      greeter(server, { perMessageDeflate });
      const names = Array.from({ length: 40 }, (_, index) => (index % 3 ? 'bob' : 'ada'));
      const clients = await Promise.all(names.map((name) => handshake(url, basic(name), { perMessageDeflate })));
      for (const round of ['first', 'second']) {
        expect(await Promise.all(clients.map(({ socket }) => reply(socket, round)))).to.deep.equal(names);
      }
    }));

  it('does not hold up a graceful shutdown', () =>
    run(appWith([usual]).withProperties({ 'server.shutdown': 'graceful' }), async ({ url, server, context, log }) => {
      greeter(server);
      const { socket } = await handshake(url, basic('bob'));
      await Promise.all([once(socket, 'close'), context.close()]);
      expect(log.join()).not.to.contain('Cut off');
    }));
});

describe("the server's other events", () => {
  it('keep a CONNECT from its listener', () =>
    run(appWith([usual]), async ({ url, server }) => {
      server.on('connect', (_req, socket) => socket.end('HTTP/1.1 200 OK\r\n\r\n'));
      for (const target of ['localhost:1', '127.0.0.1:1']) {
        const client = open(url);
        client.write(head(`CONNECT ${target}`));
        expect(await text(client)).to.match(/^HTTP\/1.1 40[04]/);
      }
    }));

  for (const [event, expectation] of [
    ['checkContinue', '100-continue'],
    ['checkExpectation', 'tea'],
  ]) {
    it(`emit ${event} after the filters`, () =>
      run(appWith([usual]), async ({ server, browser }) => {
        const seen: unknown[] = [];
        server.on(event, (req, res) => (seen.push(caller()), server.emit('request', req, res)));
        const headers = { expect: expectation };
        expect((await browser().get('/x', { headers })).status).to.equal(401);
        expect((await browser().get('/x', { headers, basic: 'bob:bob-pw' })).body).to.equal('GET /x bob');
        expect(seen).to.deep.equal(['bob']);
      }));
  }

  it('ask for the body when the CSRF token is in it', () =>
    run(appWith([usual]), async ({ url, server, browser }) => {
      server.on('checkContinue', (_req, res) => res.end('taken'));
      const visitor = browser();
      const body = `_csrf=${encodeURIComponent(await visitor.csrfToken())}`;
      const form = { 'content-type': 'application/x-www-form-urlencoded', 'content-length': body.length };
      const client = open(url);
      client.write(head('POST /open', { ...cookieOf(visitor), ...form, expect: '100-continue', connection: 'close' }));
      expect(String(await once(client, 'data'))).to.match(/^HTTP\/1.1 100/);
      client.write(body);
      expect(await text(client)).to.match(/taken$/);
    }));

  it('give a request listener only what the filters let through', () =>
    run(appWith([usual]), async ({ server, browser }) => {
      server.prependListener('request', (req, res) => req.url === '/mine' && res.end(`mine ${caller()}`));
      expect((await browser().get('/mine')).status).to.equal(401);
      expect((await browser().get('/mine', { basic: 'bob:bob-pw' })).body).to.equal('mine bob');
      expect((await browser().get('/x', { basic: 'bob:bob-pw' })).body).to.equal('GET /x bob');
    }));

  it('decide again on a request whose path a listener has changed', () =>
    run(appWith([usual]), async ({ server, browser }) => {
      server.on('request', (req) => (req.url = '/admin/x'));
      expect((await browser().get('/x', { basic: 'bob:bob-pw' })).status).to.equal(403);
    }));
});
