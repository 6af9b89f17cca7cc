import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { createCertificates } from '../support/certificates.js';
import { sharedServer } from '../support/server-process.js';
import { withStore } from './stores.js';

/** Resolves to "works", or to the failure. */
const outcomeOf = (properties) =>
  withStore({ 'session.store': 'redis', ...properties }, (store) => store.load('absent')).then(
    () => 'works',
    (error) => inspect(error, { depth: 9 }),
  );

describe('Redis with TLS and a private CA', () => {
  const server = sharedServer({
    program: 'redis-server',
    prepare: createCertificates,
    args: ({ port }) => [
      ...['--bind', '127.0.0.1', '-::1', '--port', '0', '--tls-port', `${port}`, '--tls-auth-clients', 'no'],
      ...['--tls-cert-file', 'localhost.pem', '--tls-key-file', 'localhost.key'],
    ],
    ping: (redis) => redis.run('redis-cli', '-e', '--tls', '--insecure', '-p', `${redis.port}`, 'ping'),
  }).use();
  const file = (name: string) => join(server.folder, name);
  const connect = (host: string, ca?: string, verify?: string) =>
    outcomeOf({
      'session.redis.url': `rediss://${host}:${server.port}`,
      ...(ca && { 'session.redis.ssl.ca': ca }),
      ...(verify && { 'session.redis.ssl.verify': verify }),
    });

  it('trusts the CA from a file or from text, and no other', async () => {
    expect(await connect('localhost', file('ca.pem'))).to.equal('works');
    expect(await connect('localhost', readFileSync(file('ca.pem'), 'utf8'))).to.equal('works');
    expect(await connect('localhost')).to.include('Set session.redis.ssl.ca');
    expect(await connect('localhost', file('other-ca.pem'))).to.include('unable to verify');
  });

  it('verifies the host, the issuer alone, or nothing', async () => {
    expect(await connect('127.0.0.1', file('ca.pem'))).to.include('does not match');
    expect(await connect('127.0.0.1', file('ca.pem'), 'ca')).to.equal('works');
    expect(await connect('127.0.0.1', file('other-ca.pem'), 'ca')).to.include('unable to verify');
    expect(await connect('127.0.0.1', undefined, 'none')).to.equal('works');
  });

  it('is turned on by spring.data.redis.ssl=true', async () => {
    const properties = { 'spring.data.redis.port': server.port, 'session.redis.ssl.ca': file('ca.pem') };
    expect(await outcomeOf({ ...properties, 'spring.data.redis.ssl': true })).to.equal('works');
    expect(await outcomeOf(properties)).to.include('the connection has no TLS');
  });

  it('rejects a CA that is not a certificate, without quoting it', async () => {
    const key = readFileSync(file('ca.key'), 'utf8');
    for (const ca of [file('absent.pem'), file('ca.key'), key]) {
      expect(await connect('localhost', ca))
        .to.include('PEM certificate')
        .and.not.include(key.split('\n')[1]);
    }
  });
});

describe('one word before the @ of a Redis URL', () => {
  const server = sharedServer({
    program: 'redis-server',
    args: ({ port }) => [
      ...['--bind', '127.0.0.1', '--port', `${port}`, '--requirepass', 'p@ss'],
      ...['--user', 'open', 'on', 'nopass', '~*', '+@all', '--user', 'app', 'on', '>app-pw', '~*', '+@all'],
    ],
    ping: (redis) => redis.run('redis-cli', '-e', '-p', `${redis.port}`, '-a', 'p@ss', 'ping'),
  }).use();
  const connect = (word: string, more = {}) =>
    outcomeOf({ 'spring.data.redis.url': `redis://${word}@127.0.0.1:${server.port}`, ...more });

  it('is a password, as in Spring Boot', async () => {
    expect(await connect('p%40ss')).to.equal('works');
    expect(await connect('app-pw', { 'session.redis.username': 'app' })).to.equal('works');
  });

  it('is a username where the server knows it as one', async () => {
    expect(await connect('open')).to.equal('works');
    expect(await connect('app', { 'session.redis.password': 'app-pw' })).to.equal('works');
  });

  it('is only a username before a colon', async () => {
    expect(await connect('p%40ss:')).to.include('WRONGPASS');
  });

  it('is not quoted when it is neither', async () => {
    expect(await connect('hunter2'))
      .to.include('WRONGPASS')
      .and.not.include('hunter2');
  });
});
