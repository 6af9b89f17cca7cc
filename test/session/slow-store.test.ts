import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import compression from 'compression';
import { httpSessionOf } from 'haricot/session';
import { Middleware } from 'haricot/web';
import { signal } from '../web/app.js';
import { remoteStore, sessionRunner, withSessions } from './app.js';

const count = (req) => (req.session.n = (req.session.n ?? 0) + 1);
const responses = {
  redirect: (res) => res.redirect('/next'),
  writeHead: (res) => res.writeHead(302, { location: '/next' }).end(),
  flushHeaders: (res) => (res.flushHeaders(), res.end()),
  pipe: (res) => Readable.from(['a', 'b']).pipe(res).flushHeaders(),
  file: (res) => new Promise((sent) => res.sendFile(import.meta.filename, sent)),
  stream: (res) => (res.write('a'), res.write('b'), res.end('c')),
};

describe('a slow store', () => {
  for (const [kind, respond] of Object.entries(responses)) {
    it(`has the write before a byte leaves, with ${kind}`, () =>
      withSessions({ store: remoteStore() }, async ({ ada, store }) => {
        const [asked, mayAnswer] = [signal(), signal()];
        store.before = () => (asked.fire(), mayAnswer.fired);
        let socket;
        const answer = ada.visit((req, res) => {
          socket = req.socket;
          count(req);
          return respond(res);
        });
        await asked.fired;
        await nextTurn();
        expect(socket.bytesWritten).to.equal(0);
        mayAnswer.fire();
        expect((await answer).status).to.be.oneOf([200, 302]);
        expect(await ada.read(count)).to.equal(2);
      }));
  }

  it('may return a thenable, as a knex query is', () => {
    const store = remoteStore();
    for (const name of ['load', 'create', 'update']) {
      const operation = store[name];
      store[name] = (...args) => ({ then: (...settle) => operation(...args).then(...settle) });
    }
    return withSessions({ store }, async ({ ada }) => {
      for (const expected of [1, 2, 3]) expect(await ada.read(count)).to.equal(expected);
    });
  });

  it('keeps one-time values without methods for them, up to the session timeout', () =>
    withSessions({ store: { ...remoteStore(), shared: true } }, async ({ ada, log }) => {
      await ada.visit((req) => httpSessionOf(req).store.put('key', 'value', 60_000));
      for (const expected of ['value', undefined])
        expect(await ada.read((req) => httpSessionOf(req).store.take('key'))).to.equal(expected);
      expect((await ada.visit((req) => httpSessionOf(req).store.put('key', 'value', 86_400_000))).status).to.equal(500);
      expect(log.join('\n')).to.contain('session.timeout');
    }));

  it('works with compression', () => {
    const runner = sessionRunner().withBean(Middleware, () => compression({ threshold: 0 }));
    return withSessions({ runner, store: remoteStore() }, async ({ ada }) => {
      const { url, script } = ada;
      script.handlers.push((req, res) => (count(req), responses.stream(res.type('text'))));
      const response = await fetch(`${url}/0`);
      expect([response.headers.get('content-encoding'), await response.text()]).to.eql(['gzip', 'abc']);
      expect(response.headers.get('set-cookie')).to.match(/^SESSION=/);
    });
  });

  it('sends the first response of a handler that responds twice', () =>
    withSessions({ store: remoteStore() }, async ({ ada, log }) => {
      const answer = await ada.visit((req, res) => {
        count(req);
        res.send('first');
        res.status(400).send('the second');
      });
      expect(answer).to.include({ status: 200, body: 'first' });
      expect(log.join('\n')).to.contain('Cannot set headers');
    }));

  it('is sent changed keys only, and nothing for a read', () =>
    withSessions({ store: remoteStore() }, async ({ ada, store }) => {
      await ada.visit((req) => Object.assign(req.session, { n: 1, cart: [new Date()] }));
      store.calls.length = 0;
      await ada.visit((req) => req.session);
      await ada.visit(count);
      expect(store.calls.map(([name]) => name)).to.eql(['load', 'load', 'update']);
      expect([...store.calls[2][2].values]).to.eql([['.n', '[1,2]']]);
    }));

  it('is touched when that is due, and only by a request that uses the session', () =>
    withSessions({ store: Object.assign(remoteStore(), { touchInterval: 0 }) }, async ({ ada, store }) => {
      await ada.visit(count);
      store.calls.length = 0;
      await ada.visit(() => 'unused');
      await ada.visit((req) => [httpSessionOf(req).get('a'), req.session.n]);
      expect(store.calls.map(([name]) => name)).to.eql(['load', 'load', 'touch']);
    }));
});

const faults = { fails: () => Promise.reject(new Error('down')), 'never responds': () => new Promise(() => {}) };

for (const [fault, misbehave] of Object.entries(faults)) {
  describe(`a store that ${fault}`, () => {
    const test = (name, check) =>
      it(name, () => withSessions({ store: remoteStore(), properties: { 'session.store-timeout': '200ms' } }, check));
    const breakOn = (store, ...names) => (store.before = (name) => names.includes(name) && misbehave());

    test('gives 503 without running the handler, and recovers', async ({ ada, store, log }) => {
      await ada.visit(count);
      breakOn(store, 'load');
      let ran = false;
      expect(await ada.visit(() => (ran = true))).to.include({ status: 503, setCookie: undefined });
      expect(ran).to.equal(false);
      expect(log.join('\n')).to.contain('the session store').and.not.contain(ada.id);
      breakOn(store);
      expect(await ada.read(count)).to.equal(2);
    });

    for (const [kind, respond] of Object.entries(responses)) {
      test(`turns an unsaved ${kind} into 503`, async ({ ada, store }) => {
        breakOn(store, 'create');
        const answer = await ada.visit((req, res) => {
          count(req);
          return respond(res.set('X-Frame-Options', 'DENY'));
        });
        expect(answer).to.include({ status: 503, body: '503 Service Unavailable\n', setCookie: undefined });
        expect(answer.headers).to.include({ 'x-frame-options': 'DENY' }).and.not.have.property('location');
      });
    }

    test('keeps the cookie when a logout fails, even if the handler swallows that', async ({ ada, store }) => {
      await ada.visit(count);
      breakOn(store, 'delete');
      const logOut = (req) => httpSessionOf(req).invalidate();
      expect(await ada.visit(logOut)).to.include({ status: 503, setCookie: undefined });
      expect(await ada.visit((req) => logOut(req).catch(() => {}))).to.include({ status: 503, setCookie: undefined });
    });

    test('gives 503 for a lock that cannot be had, without running the action', async ({ ada, store }) => {
      breakOn(store, 'withPrincipalLock');
      let ran = false;
      const { status } = await ada.visit((req) => httpSessionOf(req).store.withPrincipalLock('a', () => (ran = true)));
      expect([status, ran]).to.eql([503, false]);
    });
  });
}
