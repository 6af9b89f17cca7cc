import { once } from 'node:events';
import { expect } from 'chai';
import express, { Router } from 'express';
import { baseUrlOf, secure } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { Routes, WebServer } from 'haricot/web';
import { WebSocket, WebSocketServer } from 'ws';
import { Browser, HTML } from '../support/browser.js';
import { appWith, visit } from '../support/secured-app.js';
import { get, webRunner } from './app.js';

const FRAMEWORK = { 'server.forward-headers-strategy': 'framework' };
const SHOP = { 'server.servlet.context-path': '/shop/' };
const routes = () => Router().get('/base', (req, res) => res.send(baseUrlOf(req)));
const prefixed = (prefix) => ({ headers: { accept: 'text/html', 'x-forwarded-prefix': prefix } });

describe('a context path', () => {
  const app = () => appWith([], routes()).withProperties(SHOP);

  it('holds the login form, the saved request and the base URL', () =>
    visit(app(), async ({ browser, url }) => {
      const bob = browser();
      expect((await bob.get('/shop/base?a=1', HTML)).location).to.equal('/shop/login');
      expect((await bob.get('/shop/login', HTML)).body).to.include('action="/shop/login"');
      expect((await bob.login('bob', 'bob-pw', '/shop/login')).location).to.equal('/shop/base?a=1');
      expect((await bob.get('/shop/base')).body).to.equal(url);
      expect((await bob.get('/shop?a=1')).body).to.equal('GET / bob');
      for (const path of ['/base', '/', '/shopping', '/SHOP/base']) expect((await bob.get(path)).status).to.equal(404);
      expect((await bob.get('/shop/../base')).status).to.equal(400);
    }));

  it('is left out of the paths of the audit and of a trace', () =>
    visit(app(), async ({ context }) => {
      expect(JSON.stringify(await auditRoutes(context))).to.include('"/base"');
      expect((await trace(context, { path: '/base', ...HTML })).answer.location).to.equal('/shop/login');
      expect((await trace(context, { path: '/base', as: 'bob' })).answer.outcome).to.equal('app');
    }));

  for (const [name, runner] of [
    ['with', app],
    ['without', () => webRunner().withProperties(SHOP)],
  ] as const) {
    it(`holds WebSockets, ${name} security`, () =>
      visit(runner(), async ({ context, url }) => {
        const sockets = new WebSocketServer({ server: context.getBean(WebServer).server, path: '/chat' });
        sockets.on('connection', (socket) => socket.send('hello'));
        const open = (to) => new WebSocket(to.replace('http', 'ws'), { auth: 'bob:bob-pw' });
        expect(String(await once(open(`${url}/chat`), 'message'))).to.include('hello');
        expect(String(await once(open(url.replace('/shop', '/chat')), 'error'))).to.include('404');
      }));
  }

  it('must be a plain path', async () => {
    for (const path of ['shop', '//shop', '/a/../b', '/:id/*', '/a?b']) {
      const failure = await webRunner()
        .withProperties({ 'server.servlet.context-path': path })
        .run(() => {})
        .catch((error) => error);
      expect(failure?.message, path).to.include('not a plain path');
    }
  });
});

describe('X-Forwarded-Prefix', () => {
  const loginUrl = (properties, prefix) =>
    visit(appWith().withProperties(properties), async ({ browser, url }) => {
      const path = new URL(`${url}/me`).pathname;
      return (await browser().get(path, prefixed(prefix))).location;
    });

  it('counts only under the framework strategy, from a trusted proxy', async () => {
    expect(await loginUrl(FRAMEWORK, '/a/, /b')).to.equal('/a/b/login');
    expect(await loginUrl({ ...FRAMEWORK, 'server.trust-proxy': '10.0.0.1' }, '/a')).to.equal('/login');
    expect(await loginUrl({ 'server.forward-headers-strategy': 'native' }, '/a')).to.equal('/login');
  });

  it('replaces the context path', async () => {
    expect(await loginUrl({ ...FRAMEWORK, ...SHOP }, '/a')).to.equal('/a/login');
    expect(await loginUrl({ ...FRAMEWORK, ...SHOP }, '/')).to.equal('/login');
  });

  it('is ignored unless it is a plain path', () =>
    visit(appWith().withProperties(FRAMEWORK), async ({ browser }) => {
      const bad = ['//a.test', '/\\a.test', 'https://a.test', '/..', '/%2e%2e', '/%2fa', '/a;b', '/"', '/\t/a', '/a?'];
      for (const prefix of bad) expect((await browser().get('/me', prefixed(prefix))).location).to.equal('/login');
    }));

  it('works with secure(), before the prefix of its mount', async () => {
    const security = await secure([], { properties: { ...FRAMEWORK, 'logging.level.root': 'error' } });
    const server = express().set('trust proxy', 'loopback').use('/app', security).listen(0, '127.0.0.1');
    try {
      await once(server, 'listening');
      const browser = new Browser(`http://127.0.0.1:${server.address().port}`);
      expect((await browser.get('/app/me', prefixed('/shop'))).location).to.equal('/shop/app/login');
    } finally {
      server.close();
      await security.close();
    }
  });
});

describe('forwarded addresses', () => {
  const seen = (properties, cases) =>
    webRunner()
      .withProperties(properties)
      .withBean(Routes, () => (req, res) => res.send(`${req.ip} ${req.protocol} ${req.host}`))
      .run(async (context) => {
        for (const [headers, expected] of cases) {
          const { body } = await get(context.getBean(WebServer).url, { headers: { host: 'own', ...headers } });
          expect(body, JSON.stringify(headers)).to.equal(expected);
        }
      });

  it('lose their ports, those of proxies too', () =>
    seen({ 'server.forward-headers-strategy': 'native' }, [
      [{ 'x-forwarded-for': '203.0.113.7:51234' }, '203.0.113.7 http own'],
      [{ 'x-forwarded-for': '[2001:db8::7]:51234, 10.0.0.1:80,[fd00::1]:80' }, '2001:db8::7 http own'],
      [{ 'x-forwarded-for': '2001:db8::7:80' }, '2001:db8::7:80 http own'],
      [{ forwarded: 'for=203.0.113.7;proto=https' }, '127.0.0.1 http own'],
    ]));

  it('come from Forwarded, as far as the proxies are trusted', () =>
    seen(FRAMEWORK, [
      [
        { forwarded: 'For="[2001:db8::7]:1";proto=https;host="a.test:8443", for=10.0.0.1' },
        '2001:db8::7 https a.test:8443',
      ],
      [{ forwarded: 'for=10.0.0.9;host=b.test, for=203.0.113.7;host=a.test' }, '203.0.113.7 http a.test'],
      [{ forwarded: 'for=10.0.0.9;x=", for=203.0.113.7' }, 'unknown http own'],
      [{ forwarded: 'for=_hidden;proto=javascript;host="a.test/x"' }, 'unknown http own'],
      [{ forwarded: 'for=10.0.0.9', 'x-forwarded-for': '203.0.113.7' }, 'unknown http own'],
      [{ forwarded: 'for=203.0.113.7', 'x-forwarded-for': '203.0.113.7:1' }, '203.0.113.7 http own'],
      [{ 'x-forwarded-ssl': 'on' }, '127.0.0.1 https own'],
    ]));

  it('are ignored from any other sender', () =>
    seen({ ...FRAMEWORK, 'server.trust-proxy': '10.0.0.1' }, [
      [{ forwarded: 'for=203.0.113.7;proto=https;host=a.test' }, '127.0.0.1 http own'],
    ]));
});
