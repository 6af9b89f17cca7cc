import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { SecurityContext, SecurityContextHolder, UsernamePasswordAuthenticationToken } from 'haricot/security';
import mysql from 'mysql2';
import pg from 'pg';
import { createClient } from 'redis';
import { useMariaDb, usePostgres, useRedis, useSqlite } from '../../../support/services.js';

const who = () => SecurityContextHolder.context.authentication?.name ?? 'nobody';
const as = (name, action) =>
  SecurityContextHolder.run(
    new SecurityContext(UsernamePasswordAuthenticationToken.authenticated(name, '', [])),
    action,
  );
/** Who the user is in the callback that `name` hands to `start`. */
const calledBack = (name, start) => new Promise((resolve) => as(name, () => start(() => resolve(who()))));
const inTurn = async (start) => [await calledBack('ada', start), await calledBack('bob', start)];
const NOBODY = ['nobody', 'nobody'];

describe('a source of callbacks that users share', () => {
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  /** Opens it at the first call, as a pool does. */
  function lazily(open, close) {
    let source;
    cleanUps.push(() => source && close(source));
    return () => (source ??= open());
  }
  async function listening(server, address: object = { port: 0, host: '127.0.0.1' }) {
    await once(server.listen(address), 'listening');
    cleanUps.push(() => void server.close());
    return server.address();
  }
  const echo = (peer) => peer.on('error', () => {}).pipe(peer);
  function asking(open) {
    const socket = lazily(open, (opened) => opened.destroy());
    return (done) => socket().once('data', done).write('?');
  }
  async function tcp() {
    const { port } = await listening(net.createServer(echo));
    return asking(() => net.connect(port, '127.0.0.1'));
  }

  it('has no user on a TCP socket, nor in what its callback starts', async () => {
    const ask = await tcp();
    expect(await inTurn(ask)).to.eql(NOBODY);
    expect(await inTurn((done) => ask(() => sleep(1).then(done)))).to.eql(NOBODY);
  });

  it('keeps the user across await, and in a bound callback', async () => {
    const ask = await tcp();
    expect(await inTurn((done) => new Promise(ask).then(done))).to.eql(['ada', 'bob']);
    expect(await inTurn((done) => ask(AsyncResource.bind(done)))).to.eql(['ada', 'bob']);
  });

  it("leaves the app's own AsyncLocalStorage alone", async () => {
    const [ask, storage] = [await tcp(), new AsyncLocalStorage()];
    const seen = new Promise((resolve) =>
      storage.run(7, () => as('ada', () => ask(() => resolve(storage.getStore())))),
    );
    expect(await seen).to.equal(7);
    storage.disable();
  });

  it('has no user on a Unix socket', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'haricot-'));
    cleanUps.push(() => rmSync(folder, { recursive: true }));
    const path = await listening(net.createServer(echo), { path: join(folder, 'echo') });
    expect(await inTurn(asking(() => net.connect(path)))).to.eql(NOBODY);
  });

  it('has no user on a TLS socket', async () => {
    const psk = randomBytes(32);
    const options = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const;
    const { port } = await listening(tls.createServer({ ...options, pskCallback: () => psk }, echo));
    const client = { ...options, pskCallback: () => ({ psk, identity: 'test' }), checkServerIdentity: () => undefined };
    expect(await inTurn(asking(() => tls.connect(port, '127.0.0.1', client)))).to.eql(NOBODY);
  });

  it("gives each response of a kept-alive HTTP agent its request's user", async () => {
    const { port } = await listening(http.createServer((req, res) => res.end('ok')));
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    cleanUps.push(() => agent.destroy());
    const get = (done) => http.get({ host: '127.0.0.1', port, agent }, (res) => res.on('end', done).resume());
    expect(await inTurn(get)).to.eql(['ada', 'bob']);
    expect(await Promise.all(['ada', 'bob', 'eve'].map((name) => calledBack(name, get)))).to.eql(['ada', 'bob', 'eve']);
  });

  it('has no user in a server that a user started', async () => {
    const server = http.createServer((req, res) => res.setHeader('connection', 'close').end(who()));
    const { port } = await as('ada', () => listening(server));
    expect(await (await fetch(`http://127.0.0.1:${port}`)).text()).to.equal('nobody');
  });

  it('has no user on a UDP socket', async () => {
    const socket = as('ada', () => createSocket('udp4').bind(0, '127.0.0.1'));
    cleanUps.push(() => socket.close());
    await once(socket, 'listening');
    expect(await inTurn((done) => socket.once('message', done).send('?', socket.address().port, '127.0.0.1'))).to.eql(
      NOBODY,
    );
  });

  it('has no user in the messages of a worker', async () => {
    const code =
      "const { parentPort: port } = require('worker_threads'); port.on('message', () => port.postMessage(1))";
    const worker = lazily(
      () => new Worker(code, { eval: true, execArgv: [] }),
      (opened) => opened.terminate(),
    );
    expect(await inTurn((done) => worker().once('message', done).postMessage(1))).to.eql(NOBODY);
  });

  it('has no user in the output, the messages or the end of a child process that takes input', async () => {
    const code = "process.stdin.pipe(process.stdout); process.on('message', () => process.send(1))";
    const open = () => spawn(process.execPath, ['-e', code], { stdio: ['pipe', 'pipe', 'ignore', 'ipc'] });
    const child = lazily(open, (opened) => opened.kill());
    expect(await inTurn((done) => child().once('message', done).send(1))).to.eql(NOBODY);
    expect(await inTurn((done) => (child().stdout.once('data', done), child().stdin.write('?')))).to.eql(NOBODY);
    expect(await calledBack('bob', (done) => child().once('exit', done).kill())).to.equal('nobody');
  });

  it('keeps the user in the callback of a command', async () => {
    expect(await inTurn((done) => execFile(process.execPath, ['-v'], done))).to.eql(['ada', 'bob']);
  });

  /** ada holds the only connection, bob waits for it, and ada releases it. */
  async function waiterOf(acquire) {
    const held: { release(): void } = await new Promise((resolve) =>
      as('ada', () => acquire((_, one) => resolve(one))),
    );
    const waiter = calledBack('bob', (done) => acquire((_, one) => (done(), one.release())));
    as('ada', () => held.release());
    return waiter;
  }

  describe('pg', () => {
    const postgres = usePostgres();

    it('has no user in the callback of a query, and the own user in a waiter of a full pool', async () => {
      const pool = new pg.Pool({ connectionString: await postgres.newDatabase(), max: 1 });
      cleanUps.push(() => pool.end());
      expect(await inTurn((done) => pool.query('select 1', done))).to.eql(NOBODY);
      expect(await inTurn((done) => pool.query('select 1').then(done))).to.eql(['ada', 'bob']);
      expect(await waiterOf((done) => pool.connect(done))).to.equal('bob');
    });
  });

  describe('mysql2', () => {
    const mariaDb = useMariaDb();

    it('has no user in the callback of a query, and the own user in a waiter of a full pool', async () => {
      const pool = mysql.createPool({ uri: await mariaDb.newDatabase(), connectionLimit: 1 });
      cleanUps.push(() => pool.promise().end());
      expect(await inTurn((done) => pool.query('select 1', done))).to.eql(NOBODY);
      expect(await waiterOf((done) => pool.getConnection(done))).to.equal('bob');
    });
  });

  describe('redis', () => {
    const redis = useRedis();

    it('has no user in a subscription, and the own user in the callback of a command', async () => {
      const url = await redis.newDatabase();
      const [client, subscriber] = await as('ada', () =>
        Promise.all([1, 2].map(() => createClient({ url }).connect())),
      );
      cleanUps.push(() => (client.destroy(), subscriber.destroy()));
      const hear = (done) => subscriber.subscribe('news', done).then(() => client.publish('news', '!'));
      expect(await inTurn(hear)).to.eql(NOBODY);
      expect(await inTurn((done) => client.legacy().get('key', done))).to.eql(['ada', 'bob']);
    });
  });

  describe('sqlite3', () => {
    useSqlite();

    it('has the own user in the callback of a queued statement', async () => {
      const { default: sqlite3 } = await import('sqlite3');
      const db = as('ada', () => new sqlite3.Database(':memory:'));
      cleanUps.push(() => new Promise((resolve) => db.close(resolve)));
      db.serialize();
      const names = ['ada', 'bob', 'eve'];
      const statement = db.prepare('select 1');
      const starts = [
        (done) => db.get('select 1', done),
        (done) => db.run('no such statement', done),
        (done) => db.exec('select 1', done),
        (done) => statement.all(done),
      ];
      for (const start of starts) expect(await Promise.all(names.map((name) => calledBack(name, start)))).to.eql(names);
      statement.finalize();
    });
  });
});
