import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { get as httpsGet } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { trace } from 'haricot/security/inspect';
import { Routes, WebServer } from 'haricot/web';
import { useCertificate } from '../support/certificate.js';
import { appWith } from '../support/secured-app.js';
import { get, outcomeOf, webRunner } from './app.js';

describe('how the server listens', () => {
  const files = useCertificate();
  const ssl = () => ({
    'server.ssl.certificate': `file:${files.cert}`,
    'server.ssl.certificate-private-key': files.key,
  });
  const app = (properties) =>
    webRunner()
      .withProperties(properties)
      .withBean(Routes, () => (req, res) => res.send(`${req.protocol} ${req.ip}`));
  const getTls = async (url, options = {}) =>
    text((await once(httpsGet(url, { ca: readFileSync(files.cert), agent: false, ...options }), 'response'))[0]);

  it("keeps idle connections for over a minute, or as Boot's property says", async () => {
    const timeout = (properties) =>
      app(properties).run((context) => context.getBean(WebServer).server.keepAliveTimeout);
    expect(await timeout({})).to.equal(75_000);
    expect(await timeout({ 'server.tomcat.keep-alive-timeout': '620s' })).to.equal(620_000);
  });

  it('speaks TLS, and stops although a client has not finished its handshake', () =>
    app(ssl()).run(async (context) => {
      const { url, port } = context.getBean(WebServer);
      const silent = connect(port, '127.0.0.1').on('error', () => {});
      expect(await getTls(url)).to.equal('https 127.0.0.1');
      await Promise.all([context.close(), once(silent, 'close')]);
    }));

  it('lets a request over TLS finish while it stops', () =>
    webRunner()
      .withProperties(ssl())
      .withBean(Routes, () => (_req, res) => void setTimeout(() => res.send('done'), 50))
      .run(async (context) => {
        const { url, server } = context.getBean(WebServer);
        server.once('request', () => void context.close());
        expect(await getTls(url)).to.equal('done');
      }));

  it('can demand a client certificate', () =>
    app({ ...ssl(), 'server.ssl.client-auth': 'need', 'server.ssl.trust-certificate': files.cert }).run(
      async (context) => {
        const { url } = context.getBean(WebServer);
        expect(await outcomeOf(getTls(url))).not.to.equal('fulfilled');
        expect(await getTls(url, { cert: readFileSync(files.cert), key: readFileSync(files.key) })).to.include('https');
      },
    ));

  it('traces a request to a server with TLS', () =>
    appWith()
      .withProperties(ssl())
      .run(async (context) => expect((await trace(context, { path: '/', as: 'bob' })).answer.outcome).to.equal('app')));

  it('does not start with a key that is missing or wrong, unless TLS is off', async () => {
    for (const key of ['', 'missing.pem', files.cert]) {
      const properties = { ...ssl(), 'server.ssl.certificate-private-key': key };
      expect(await outcomeOf(app(properties).run(() => {}))).to.equal('INVALID_SSL');
      expect(await outcomeOf(app({ ...properties, 'server.ssl.enabled': false }).run(() => {}))).to.equal('fulfilled');
    }
  });

  it('takes a socket path as its port, replaces a stale socket, and trusts the proxy there', async function () {
    if (process.platform === 'win32') this.skip();
    const socketPath = join(files.folder, 'app.sock');
    spawnSync(process.execPath, [
      '-e',
      'net.createServer().listen(process.argv[1], () => process.kill(process.pid, 9))',
      socketPath,
    ]);
    expect(existsSync(socketPath)).to.equal(true);
    const runner = app({ 'server.port': socketPath, 'server.forward-headers-strategy': 'native' });
    await runner.run(async () => {
      expect(await outcomeOf(runner.run(() => {}))).to.equal('CANNOT_LISTEN');
      const headers = { 'x-forwarded-for': '203.0.113.7', 'x-forwarded-proto': 'https' };
      expect((await get('http://localhost/', { socketPath, headers })).body).to.equal('https 203.0.113.7');
    });
    writeFileSync(socketPath, 'data');
    expect(await outcomeOf(runner.run(() => {}))).to.equal('CANNOT_LISTEN');
    expect(readFileSync(socketPath, 'utf8')).to.equal('data');
  });
});
