import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Routes, WebServer } from 'haricot/web';
import { get, outcomeOf, signal, webRunner } from './app.js';

// Longer than any test may take, so that waiting for an idle connection fails the test.
const PATIENT = { 'server.shutdown-timeout': '10m' };

const withHandler = (properties, handler, check) =>
  webRunner()
    .withProperties(properties)
    .withBean(Routes, () => handler)
    .run((context, log) => {
      const web = context.getBean(WebServer);
      web.server.keepAliveTimeout = 0;
      return check(web, log);
    });

describe('stopping the server', () => {
  it('lets a request in flight finish, then closes its kept-alive connection', () => {
    const [arrived, mayEnd] = [signal(), signal()];
    const handler = async (req, res) => {
      arrived.fire();
      await mayEnd.fired;
      res.send('done');
    };
    return withHandler(PATIENT, handler, async (web) => {
      const answer = get(web.url, { agent: new Agent({ keepAlive: true }) });
      await arrived.fired;
      const stopped = web.stop();
      expect(web.server.listening).to.equal(false);
      mayEnd.fire();
      expect(await answer).to.nested.include({ body: 'done', 'headers.connection': 'close' });
      await stopped;
    });
  });

  it('closes idle connections, and those that never sent a request', () =>
    withHandler(
      PATIENT,
      (req, res) => res.end(),
      async (web) => {
        await get(web.url, { agent: new Agent({ keepAlive: true }) });
        const silent = connect(web.port, '127.0.0.1').resume();
        await once(web.server, 'connection');
        await Promise.all([web.stop(), once(silent, 'close')]);
        expect(silent.destroyed).to.equal(true);
      },
    ));

  it('does not cut a response that a slow client is still reading', () => {
    const size = 32 * 2 ** 20;
    return withHandler(
      PATIENT,
      (req, res) => res.end(Buffer.alloc(size)),
      async (web) => {
        const [res] = await once(request(web.url, { agent: new Agent({ keepAlive: true }) }).end(), 'response');
        const stopped = web.stop();
        expect(Buffer.concat(await res.toArray()).length).to.equal(size);
        await stopped;
      },
    );
  });

  /** Runs `handler` for a client that then disconnects. */
  function afterClientLeft(properties, handler, check) {
    let arrived;
    const response = new Promise((resolve) => (arrived = resolve));
    return withHandler(
      properties,
      (req, res, next) => (arrived(res), handler(res, next)),
      async (web, log) => {
        const client = connect(web.port, '127.0.0.1');
        client.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n');
        const res = await response;
        client.destroy();
        await once(res, 'close');
        await check(web, res, log);
      },
    );
  }

  for (const [when, handler] of Object.entries({ before: () => {}, after: (res) => res.write('begun') })) {
    it(`waits for a handler whose client left ${when} the response began`, () =>
      afterClientLeft(PATIENT, handler, async (web, res) => {
        const stopped = web.stop().then(() => 'stopped');
        expect(await Promise.race([stopped, sleep(100, 'waiting')])).to.equal('waiting');
        res.end();
        await stopped;
      }));
  }

  it('waits for such a handler only until the limit', () =>
    afterClientLeft(
      { 'server.shutdown-timeout': '20ms' },
      () => {},
      async (web, res, log) => {
        await web.stop();
        expect(log.join()).to.include('Cut off 1 request');
      },
    ));

  for (const [kind, handler] of Object.entries({
    'an event stream': (res) => res.type('text/event-stream').write(':'),
    'a download': (res) => new PassThrough().pipe(res),
    'a handler that failed': (res, next) => (res.write('begun'), res.on('close', () => next(new Error('late')))),
  })) {
    it(`does not wait for ${kind} whose client has left`, () =>
      afterClientLeft({ 'server.shutdown-timeout': '1s' }, handler, async (web, res, log) => {
        await web.stop();
        expect(log.join()).not.to.include('Cut off');
      }));
  }

  for (const [properties, warns] of [
    [{ 'server.shutdown-timeout': '20ms' }, true],
    [{ ...PATIENT, 'server.shutdown': 'immediate' }, false],
  ]) {
    it(`cuts off a request that never ends, with ${JSON.stringify(properties)}`, () => {
      const arrived = signal();
      return withHandler(properties, arrived.fire, async (web, log) => {
        const outcome = outcomeOf(get(web.url));
        await arrived.fired;
        await web.stop();
        expect(await outcome).to.equal('ECONNRESET');
        expect(log.join('\n').includes('Cut off 1 request')).to.equal(warns);
      });
    });
  }
});
