import { AsyncLocalStorage } from 'node:async_hooks';
import { connect } from 'node:net';
import { expect } from 'chai';
import express, { Router } from 'express';
import { Bean, Configuration, Order } from 'haricot';
import { ErrorHandler, ExpressApplication, Middleware, Routes, WebServer } from 'haricot/web';
import { get, webRunner } from './app.js';

const hello = () => Router().get('/', (req, res) => res.send('hello'));

describe('the web starter', () => {
  it('serves routes at the URL that it logs, without X-Powered-By', () =>
    webRunner()
      .withBean(Routes, () => express().use(hello()))
      .run(async (context, log) => {
        const { url, port } = context.getBean(WebServer);
        expect(url).to.equal(`http://127.0.0.1:${port}`);
        expect(log.filter((line) => line.includes(url))).to.have.length(1);
        const { body, headers } = await get(url);
        expect(body).to.equal('hello');
        expect(headers).not.to.have.property('x-powered-by');
      }));

  for (const body of ['', 'hello', 'ü'.repeat(2000), Buffer.from([0, 255]), { a: 1 }]) {
    it(`gives ${JSON.stringify(body).slice(0, 12)} the ETag that Express gives it, and responds to that with 304`, () =>
      webRunner()
        .withBean(Routes, () => {
          const send = (req, res) => res.send(body);
          return Router().get('/ours', send).use(express().get('/theirs', send));
        })
        .run(async (context) => {
          const { url } = context.getBean(WebServer);
          const { etag } = (await get(`${url}/theirs`)).headers;
          expect(etag).to.match(/^W\//);
          expect((await get(`${url}/ours`)).headers.etag).to.equal(etag);
          expect((await get(`${url}/ours`, { headers: { 'if-none-match': etag } })).status).to.equal(304);
        }));
  }

  it('responds to pipelined requests in order, to a client that has closed its own side', () =>
    webRunner()
      .withBean(Routes, () => (req, res) => res.send(`page ${req.url}`))
      .run(async (context) => {
        const socket = connect(context.getBean(WebServer).port, '127.0.0.1');
        socket.end(['/1', '/2', '/3'].map((path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`).join(''));
        const text = Buffer.concat(await socket.toArray()).toString();
        expect(text.match(/page \/\d/g)).to.eql(['page /1', 'page /2', 'page /3']);
      }));

  it('keeps the context and the failure of a request from those that arrived with it', () => {
    const storage = new AsyncLocalStorage<string>();
    return webRunner()
      .withBean(Routes, () => (req, res) => {
        const inherited = storage.getStore();
        storage.enterWith(req.url);
        if (req.url === '/2') throw new Error('broken');
        res.send(`inherited ${inherited}`);
      })
      .run(async (context) => {
        const socket = connect(context.getBean(WebServer).port, '127.0.0.1');
        const heads = ['/1', '/2', '/3'].map((path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n`);
        socket.write(`${heads.join('\r\n')}Connection: close\r\n\r\n`);
        const text = Buffer.concat(await socket.toArray()).toString();
        expect(text.match(/(?<=HTTP\/1.1 )\d+/g)).to.eql(['200', '500', '200']);
        expect(text.match(/(?<=inherited )(undefined|\/\d)/g)).to.eql(['undefined', 'undefined']);
      })
      .finally(() => storage.disable());
  });

  for (const expectation of ['', 'Expect: 100-continue\r\n']) {
    it(`reads a body that arrived before its request ran${expectation && ', after 100 Continue'}`, () =>
      webRunner()
        .withBean(Routes, () => Router().post('/', express.text(), (req, res) => res.send(`got ${req.body}`)))
        .run(async (context) => {
          const socket = connect(context.getBean(WebServer).port, '127.0.0.1');
          socket.write(`POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\n${expectation}`);
          socket.write('Content-Type: text/plain\r\nContent-Length: 3\r\n\r\ntea');
          expect(Buffer.concat(await socket.toArray()).toString()).to.match(/got tea$/);
        }));
  }

  it('runs no request whose connection broke before its turn, as it has lost its address', () => {
    const addresses = [];
    return webRunner()
      .withBean(Routes, () => (req, res) => {
        addresses.push(req.ip);
        res.end();
      })
      .run(async (context) => {
        const { port, url } = context.getBean(WebServer);
        await connect(port, '127.0.0.1').end('GET / HTTP/1.1\r\nHost: x\r\n\r\nnot HTTP\r\n').toArray();
        await get(url);
        expect(addresses).to.eql(['127.0.0.1']);
      });
  });

  it('mounts middleware, then routes, then error handlers, each by @Order', () => {
    const step = (name) => (req, res, next) => {
      (res.locals.steps ??= []).push(name);
      next();
    };
    @Configuration()
    class App {
      @Bean(ErrorHandler)
      report() {
        return (error, req, res, _next) => res.json([...res.locals.steps, error.message]);
      }
      @Bean(Routes)
      failing() {
        return (req, res, next) => next(new Error('last route'));
      }
      @Bean(Routes)
      @Order(-500)
      firstRoute() {
        return step('first route');
      }
      @Bean(Middleware)
      @Order(2)
      second() {
        return step('second');
      }
      @Bean(Middleware)
      @Order(1)
      first() {
        return step('first');
      }
    }
    return webRunner()
      .withConfiguration(App)
      .run(async (context) => {
        const { body } = await get(context.getBean(WebServer).url);
        expect(JSON.parse(body)).to.eql(['first', 'second', 'first route', 'last route']);
      });
  });

  it("creates requests and responses that already have the app's prototypes", () =>
    webRunner().run(async (context) => {
      const app = context.getBean(ExpressApplication);
      const { server, url } = context.getBean(WebServer);
      let prototypes;
      server.prependListener('request', (...pair) => (prototypes = pair.map(Object.getPrototypeOf)));
      await get(url);
      expect(prototypes[0]).to.equal(app.request);
      expect(prototypes[1]).to.equal(app.response);
    }));

  it("backs off for the user's Express app, and mounts the beans on it", () => {
    const own = express().set('json spaces', 1);
    return webRunner()
      .withBean(ExpressApplication, () => own)
      .withBean(Routes, () => (req, res) => res.json([req.app === own]))
      .run(async (context) => {
        expect((await get(context.getBean(WebServer).url)).body).to.equal('[\n true\n]');
      });
  });

  for (const [what, handler] of Object.entries({ routes: hello(), 'static files': express.static('docs') })) {
    it(`warns of ${what} that come before the middleware`, () =>
      webRunner()
        .withBean(ExpressApplication, () => express().use(handler))
        .withBean(Middleware, () => (req, res, next) => next())
        .run((context, log) => {
          expect(log.join('\n')).to.contain('come before the Middleware beans');
        }));
  }

  it('refuses an error handler that Express would never call', async () => {
    const failure = await webRunner()
      .withBean(ErrorHandler, () => (error, req, res) => res.end())
      .failure();
    expect(failure.message).to.contain('all four parameters');
  });

  it('opens no port when server.port is -1', () =>
    webRunner()
      .withProperties({ 'server.port': -1 })
      .run((context) => {
        const web = context.getBean(WebServer);
        expect([web.port, web.server.listening]).to.eql([-1, false]);
        expect(() => web.url).to.throw('opened no port');
      }));

  it('says that a port is in use', () =>
    webRunner().run(async (context) => {
      const { port } = context.getBean(WebServer);
      const failure = await webRunner().withProperties({ 'server.port': port }).failure();
      expect(failure.code).to.equal('PORT_IN_USE');
      expect(failure.message).to.contain(`port ${port}`).and.contain('server.port');
    }));

  describe('behind a proxy', () => {
    const cases = [
      [{}, 'http 127.0.0.1'],
      [{ 'server.forward-headers-strategy': 'native' }, 'https 203.0.113.2'],
      [{ 'server.forward-headers-strategy': 'native', 'server.trust-proxy': 'false' }, 'http 127.0.0.1'],
      [{ 'server.trust-proxy': 'true' }, 'https 203.0.113.1'],
      [{ 'server.trust-proxy': '1' }, 'https 10.0.0.1'],
      [{ 'server.trust-proxy': 'loopback, 10.0.0.0/8' }, 'https 203.0.113.2'],
      [{ 'server.trust-proxy': '10.0.0.0/8' }, 'http 127.0.0.1'],
    ] as const;
    for (const [properties, seen] of cases) {
      it(`sees ${seen} with ${JSON.stringify(properties)}`, () =>
        webRunner()
          .withProperties(properties)
          .withBean(Routes, () => (req, res) => res.send(`${req.protocol} ${req.ip}`))
          .run(async (context) => {
            const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-for': '203.0.113.1, 203.0.113.2, 10.0.0.1' };
            expect((await get(context.getBean(WebServer).url, { headers })).body).to.equal(seen);
          }));
    }

    it('refuses a value that is not an address', async () => {
      const failure = await webRunner().withProperties({ 'server.trust-proxy': 'nginx' }).failure();
      expect(failure.message).to.contain('server.trust-proxy cannot be "nginx"');
    });
  });
});
