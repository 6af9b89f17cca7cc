import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import compression from 'compression';
import express from 'express';
import { responseHooksOf } from 'haricot/web';

async function withApp(handlers, check) {
  const server = express().use(handlers).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    await check(await fetch(`http://127.0.0.1:${server.address().port}`));
  } finally {
    server.close().closeAllConnections();
  }
}

const hooked = (use) => (req, res, next) => (use(responseHooksOf(res), res), next());
const committing = (commit, commitFailed = () => {}) =>
  hooked((hooks) => hooks.holdUntilCommitted({ commit, commitFailed }));
const unavailable = () => Promise.reject(Object.assign(new Error('down'), { status: 503 }));

describe('the hooks of a response', () => {
  const forms = {
    'an object': [201, { 'x-a': '1, 2' }],
    'a reason and an object': [201, 'Fine', { 'x-a': '1, 2' }],
    'no reason and an object': [201, undefined, { 'x-a': '1, 2' }],
    'a flat list': [201, ['x-a', '1', 'x-a', '2']],
    pairs: [
      201,
      [
        ['x-a', '1'],
        ['x-a', '2'],
      ],
    ],
  };
  for (const [form, args] of Object.entries(forms)) {
    it(`show listeners what writeHead was given as ${form}, last listener first`, () => {
      const listen = (name) =>
        hooked((hooks, res) =>
          hooks.beforeHeaders(() => res.append('x-seen', `${name} ${res.statusCode} ${res.hasHeader('x-a')}`)),
        );
      return withApp(
        [listen('a'), listen('b'), (req, res) => res.writeHead(...args).end()],
        ({ headers, statusText }) => {
          expect([headers.get('x-a'), headers.get('x-seen')]).to.eql(['1, 2', 'b 201 true, a 201 true']);
          expect(statusText).to.equal(args[1] === 'Fine' ? 'Fine' : 'Created');
        },
      );
    });
  }

  it('run listeners when earlier middleware delays the end', () => {
    const delay = (req, res, next) => {
      const end = res.end.bind(res);
      res.end = (body) => setImmediate(end, body);
      next();
    };
    const listen = hooked((hooks, res) => hooks.beforeHeaders(() => res.setHeader('x-a', '1')));
    return withApp([delay, committing(() => {}), listen, (req, res) => res.end()], ({ headers }) =>
      expect(headers.get('x-a')).to.equal('1'),
    );
  });

  it('wait for every committer, the last one first', () => {
    const order = [];
    const commit = (name) => committing(() => nextTurn().then(() => void order.push(name)));
    return withApp([commit('a'), commit('b'), (req, res) => res.end()], () => expect(order).to.eql(['b', 'a']));
  });

  const overwrites = {
    setHeader: [(res) => res.setHeader('Set-Cookie', ['upstream=1']), ['ours=2', 'upstream=1']],
    writeHead: [(res) => res.writeHead(200, { 'set-cookie': 'upstream=1' }), ['ours=2', 'upstream=1']],
    'a cookie of the same name': [(res) => res.setHeader('Set-Cookie', 'ours=3'), ['ours=3']],
    removeHeader: [(res) => res.removeHeader('Set-Cookie'), []],
  };
  for (const [kind, [overwrite, expected]] of Object.entries(overwrites)) {
    it(`send ${JSON.stringify(expected)} after ${kind}`, () =>
      withApp(
        [
          hooked((hooks) => (hooks.setCookie('ours=1'), hooks.setCookie('ours=2'))),
          (req, res) => (overwrite(res), res.end()),
        ],
        ({ headers }) => expect(headers.getSetCookie()).to.eql(expected),
      ));
  }

  it('withdraw the cookies of a response whose commit fails, and report the error', () => {
    const errors = [];
    const handlers = [
      committing(unavailable, (error) => errors.push(error.message)),
      hooked((hooks) => hooks.setCookie('a=1')),
    ];
    return withApp([...handlers, (req, res) => res.send('saved')], ({ status, headers }) =>
      expect([status, headers.getSetCookie(), errors]).to.eql([503, [], ['down']]),
    );
  });

  const chunks = (count, size) => Array.from({ length: count }, () => randomBytes(size / 2).toString('hex'));
  const piped = (parts) => [(res) => Readable.from(parts).pipe(res), parts.join('')];
  const bodies = {
    send: [(res) => res.send('abc'), 'abc'],
    flushHeaders: [(res) => (res.flushHeaders(), res.end('abc')), 'abc'],
    writeHead: [(res) => res.writeHead(200).end('abc'), 'abc'],
    'a short stream': piped(chunks(3, 10)),
    'a stream of small chunks': piped(chunks(2000, 100)),
    'a stream of large chunks': piped(chunks(4, 100_000)),
  };
  for (const place of ['before', 'after']) {
    describe(`with compression mounted ${place} a slow commit`, () => {
      const stack = (commit, respond) => {
        const pair = [compression({ threshold: 0 }), committing(commit)];
        return [...(place === 'before' ? pair : pair.reverse()), (req, res) => void respond(res.type('text'))];
      };
      const slowly = () => nextTurn().then(() => nextTurn());

      for (const [kind, [respond, body]] of Object.entries(bodies)) {
        it(`deliver ${kind}`, () =>
          withApp(stack(slowly, respond), async (response) =>
            expect([response.headers.get('content-encoding'), await response.text()]).to.eql(['gzip', body]),
          ));

        it(`replace ${kind} with a readable error`, () =>
          withApp(stack(unavailable, respond), async (response) =>
            expect(await response.text()).to.equal('503 Service Unavailable\n'),
          ));
      }

      it('deliver an event that was flushed', () =>
        withApp(
          stack(slowly, (res) => (res.write('data: 1\n\n'), res.flush())),
          async ({ body }) =>
            expect(String(Buffer.from((await body.getReader().read()).value))).to.equal('data: 1\n\n'),
        ));
    });
  }
});
