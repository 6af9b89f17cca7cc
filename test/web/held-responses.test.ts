import { AsyncLocalStorage } from 'node:async_hooks';
import { on } from 'node:events';
import { connect, Socket } from 'node:net';
import { expect } from 'chai';
import { Routes, WebServer } from 'haricot/web';
import { webRunner } from './app.js';

/** Sends `/0`, `/1` and so on, each on its own connection and all in one batch. Resolves to the bodies. */
async function batchOf(count: number, handler) {
  let bodies: string[] = [];
  await webRunner()
    .withBean(Routes, () => handler)
    .run(async (context) => {
      const { port, server } = context.getBean(WebServer);
      const accepted = on(server, 'connection');
      const sockets = Array.from({ length: count }, () => connect(port, '127.0.0.1'));
      await Promise.all(
        sockets.flatMap((socket) => [new Promise((up) => socket.once('connect', up)), accepted.next()]),
      );
      sockets.forEach((socket, n) => socket.write(`GET /${n} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n`));
      const texts = await Promise.all(sockets.map(async (socket) => Buffer.concat(await socket.toArray()).toString()));
      bodies = texts.map((text) => text.split('\r\n\r\n')[1]!);
    });
  return bodies;
}

const isHeld = (req) => req.socket.writableLength > 0;

describe('the responses of a batch', () => {
  const clock = performance as { now?: () => number };
  let time = 0;
  beforeEach(() => {
    time = performance.now();
    clock.now = () => time;
  });
  afterEach(() => delete clock.now);

  it('leave together once its requests have run, and count as ended meanwhile', async () => {
    const requests: unknown[] = [];
    const seen: unknown[] = [];
    const bodies = await batchOf(3, (req, res) => {
      requests.push(req);
      res.send(req.url);
      seen.push([requests.filter(isHeld).length, res.headersSent, res.writableEnded]);
    });
    expect(bodies).to.eql(['/0', '/1', '/2']);
    expect(seen).to.eql([1, 2, 3].map((count) => [count, true, true]));
  });

  it('leave when their handlers end them later', async () => {
    const bodies = await batchOf(3, (req, res) => void setTimeout(() => res.send(req.url)));
    expect(bodies).to.eql(['/0', '/1', '/2']);
  });

  for (const [what, count, body] of [
    ['a request that came alone', 1, 'small'],
    ['a large body', 2, 'x'.repeat(16_385)],
  ] as const) {
    it(`are not held for ${what}`, async () => {
      const corked: number[] = [];
      await batchOf(count, (req, res) => {
        res.send(body);
        corked.push(req.socket.writableCorked);
      });
      expect(corked).to.eql(Array(count).fill(0));
    });
  }

  it('do not leave the socket corked if all was sent before the end', async () => {
    const corked: number[] = [];
    await batchOf(2, (req, res) =>
      res.set('Content-Length', '1').write('a', () => corked.push(res.end().req.socket.writableCorked)),
    );
    expect(corked).to.eql([0, 0]);
  });

  it('wait for one slow handler at most', async () => {
    const requests: unknown[] = [];
    const held: number[] = [];
    await batchOf(4, (req, res) => {
      held.push(requests.filter(isHeld).length);
      requests.push(req);
      res.send('done');
      time += 6;
    });
    expect(held).to.eql([0, 0, 0, 0]);
  });

  const closings = {
    'res.destroy()': (req, res) => res.destroy(),
    'socket.destroy()': (req) => req.socket.destroy(),
    'socket.end()': (req) => req.socket.end(),
  };
  for (const [call, close] of Object.entries(closings)) {
    it(`reach their clients though ${call} follows`, async () => {
      const bodies = await batchOf(2, (req, res) => close(req, res.send(req.url)));
      expect(bodies).to.eql(['/0', '/1']);
    });
  }

  it('leave when the process exits, and are not held from then on', async () => {
    const held: boolean[] = [];
    await batchOf(2, (req, res) => {
      res.send('bye');
      held.push(isHeld(req));
      process.listeners('exit').find(({ name }) => name === 'stopHolding')?.(0);
      held.push(isHeld(req));
    });
    expect(held).to.eql([true, false, false, false]);
  });

  it('keep their bodies though the handler reuses its buffer', async () => {
    const buffer = Buffer.alloc(2);
    expect(await batchOf(3, (req, res) => res.end(buffer.fill(req.url)))).to.eql(['/0', '/1', '/2']);
  });

  it('keep their bodies though the handler reuses a buffer that it wrote before the end', async () => {
    const buffer = Buffer.alloc(2);
    const bodies = await batchOf(2, (req, res) => {
      res.set('Content-Length', '2').write(buffer.fill(req.url));
      res.end();
      buffer.fill('!');
    });
    expect(bodies).to.eql(['/0', '/1']);
  });

  it('leave a subclass of Socket its own destroy()', async () => {
    const destroyed = new Set();
    class CountedSocket extends Socket {
      override destroy(error) {
        destroyed.add(this);
        return super.destroy(error);
      }
    }
    await batchOf(2, (req, res) => {
      Object.setPrototypeOf(req.socket, CountedSocket.prototype);
      res.send('done').destroy();
    });
    expect(destroyed.size).to.equal(2);
  });

  it('keep the order of what was written before the end', async () => {
    const bodies = await batchOf(2, (req, res) => {
      res.write('a');
      res.end('b');
    });
    expect(bodies).to.eql(Array(2).fill('1\r\na\r\n1\r\nb\r\n0'));
  });

  it('finish in the asynchronous context of their own requests', async () => {
    const storage = new AsyncLocalStorage<string>();
    const seen = {};
    await batchOf(3, (req, res) =>
      storage.run(req.url, () => res.end('done', () => (seen[req.url] = storage.getStore()))),
    ).finally(() => storage.disable());
    expect(seen).to.eql({ '/0': '/0', '/1': '/1', '/2': '/2' });
  });
});
