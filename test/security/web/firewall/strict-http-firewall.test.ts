import { expect } from 'chai';
import express from 'express';
import fc from 'fast-check';
import { HaricotError } from 'haricot';
import { RequestRejectedException } from '../../../../starters/security/web/firewall/http-firewall.js';
import { StrictHttpFirewall } from '../../../../starters/security/web/firewall/strict-http-firewall.js';
import { Browser } from '../../../support/browser.js';
import { useServer } from '../../../support/serve.js';

describe('StrictHttpFirewall', () => {
  let firewall;
  const server = useServer(
    express()
      .use((req, res) => {
        firewall.check(req);
        res.send('passed');
      })
      .use((error, _req, res, _next) => res.status(error.status).send(error.message)),
  );

  async function verdict(target, options = {}, { method = 'GET', headers = {} } = {}) {
    firewall = new StrictHttpFirewall(options);
    const { status, body } = await new Browser(server.url).request(method, target, { headers });
    expect(status).to.equal(body === 'passed' ? 200 : method === 'TRACE' ? 405 : 400);
    return body;
  }

  for (const target of ['/', '/a/', '/caf%C3%A9', '/a%20b', '/.well-known/a', '/a..b/...', '/a?b=//../%;%2f\\?']) {
    it(`lets ${target} pass`, async () => expect(await verdict(target)).to.equal('passed'));
  }

  for (const [reason, ...targets] of [
    ['a semicolon', '/a;b', '/a%3Bb'],
    ['an encoded slash', '/a%2fb', '/a%2Fb'],
    ['an encoded percent sign', '/a%25b'],
    ['an encoded period', '/a%2Eb', '/%2e%2e/a'],
    ['a double slash', '//a', '/a//'],
    ['a backslash', '/a\\b', '/a%5Cb'],
    ['a null character', '/a%00'],
    ['a line break', '/a%0A', '/a%0d', '/a%E2%80%A8', '/a%E2%80%A9'],
    ['a dot segment', '/./a', '/a/..', '/a/../b', '/a/.?b'],
    ['a malformed escape', '/%', '/%zz', '/%C3', '/%C0%AF'],
    ['white space or a fragment', '/a#b', '/a?b#c'],
  ]) {
    it(`rejects ${reason}`, async () => {
      for (const target of targets) {
        expect(await verdict(target), target).to.match(new RegExp(`^The request was .* its \\w+ contains ${reason}.$`));
      }
    });
  }

  it('rejects a target that is not a path', async () => {
    expect(await verdict(`${server.url}/a`)).to.include('does not start with a slash');
    expect(await verdict('*', {}, { method: 'OPTIONS' })).to.include('does not start with a slash');
  });

  it('allows the usual methods, or those that it is given', async () => {
    expect(await verdict('/', {}, { method: 'PATCH' })).to.equal('passed');
    expect(await verdict('/', {}, { method: 'TRACE' })).to.include('method is not allowed');
    expect(await verdict('/', { unsafeAllowAnyHttpMethod: true }, { method: 'TRACE' })).to.equal('passed');
    expect(await verdict('/', { allowedHttpMethods: ['propfind'] }, { method: 'PROPFIND' })).to.equal('passed');
    expect(await verdict('/', { allowedHttpMethods: ['POST'] })).to.include('method is not allowed');
  });

  for (const [option, allowed, ...stillRejected] of [
    ['allowSemicolon', '/a;b%3B', '/a;/../b'],
    ['allowUrlEncodedPercent', '/100%25', '/a%252Fb', '/%252e%252e/a'],
    ['allowUrlEncodedSlash', '/a%2Fb', '/a%2F..%2Fb', '/a%2F%2Fb'],
  ]) {
    it(`allows no more than it is asked to with ${option}`, async () => {
      expect(await verdict(allowed, { [option]: true })).to.equal('passed');
      for (const target of stillRejected) expect(await verdict(target, { [option]: true })).to.include('rejected');
    });
  }

  it('allows only the host names that it is given', async () => {
    const at = (host, allowedHostnames) => verdict('/', { allowedHostnames }, { headers: { host } });
    expect(await at('APP.test:8080', ['app.TEST'])).to.equal('passed');
    expect(await at('[::1]:8080', ['[::1]'])).to.equal('passed');
    expect(await at('a.app.test', (name) => name.endsWith('.app.test'))).to.equal('passed');
    expect(await at('other.test', ['app.test'])).to.include('host name is not allowed');
    expect(await at('app.test:1@other.test', ['app.test'])).to.include('host name is not allowed');
  });

  it('rejects a host name that could never match', () => {
    for (const name of ['app.test:8080', 'https://app.test', '*.app.test']) {
      expect(() => new StrictHttpFirewall({ allowedHostnames: [name] })).to.throw(HaricotError, 'without scheme');
    }
  });

  it('lets a target pass only if Express reads its path as it stands, and that path is normal', () => {
    const strict = new StrictHttpFirewall();
    const piece = fc.constantFrom(...'//aa.?#%\\; \t\n\xa0\ufeffé', '%2e', '%2F', '%41', '%20');
    const property = fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      const url = `/${pieces.join('')}`;
      const req = Object.assign(Object.create(express.request), { method: 'GET', url, originalUrl: url });
      try {
        strict.check(req);
      } catch (error) {
        return void expect(error).to.be.instanceOf(RequestRejectedException);
      }
      expect(req.path).to.equal(url.split('?')[0]);
      expect(new URL(url, 'http://app.test').pathname).to.equal(req.path);
    });
    fc.assert(property, { seed: 3, numRuns: 3000 });
  });
});
