import { expect } from 'chai';
import { JwtIssuerAuthenticationManagerResolver } from 'haricot/security/jwt';
import { appWith, visit } from '../../support/secured-app.js';
import { resourceServer, send, signingKey, useIssuer } from './issuer.js';

describe('keys from a JWK server', () => {
  const issuer = useIssuer();
  const [old, next] = [signingKey('old'), signingKey('next')];
  const app = (more = {}) => resourceServer({ 'jwk-set-uri': `${issuer.url}/keys`, 'cool-down': '0', ...more });
  beforeEach(() => (issuer.keys = [old]));

  it('finds them by discovery at the first token, and checks the issuer and the audience', () =>
    visit(resourceServer({ 'issuer-uri': issuer.url, audiences: 'a,b' }), async ({ url, log }) => {
      expect(issuer.fetches).to.equal(0);
      expect(await send(url, old.sign({ iss: issuer.url, aud: 'b', scope: 'x' }))).to.include({ body: 'ada SCOPE_x' });
      expect((await send(url, old.sign({ iss: 'other', aud: 'b' }))).challenge).to.include('The iss claim');
      expect((await send(url, old.sign({ iss: issuer.url }))).challenge).to.include('The aud claim');
      expect(log.join()).not.to.match(/generated|WARN/i);
    }));

  it('rejects metadata that names another issuer', () =>
    visit(resourceServer({ 'issuer-uri': `${issuer.url}/` }), async ({ url, log }) => {
      expect(await send(url, old.sign({ iss: `${issuer.url}/` }))).to.include({ status: 503 });
      expect(log.join()).to.include('must equal the configured one');
    }));

  for (const [how, before, after] of [
    ['a new id', old, next],
    ['the same id', old, signingKey('old')],
    ['no id', signingKey(), signingKey()],
  ]) {
    it(`follows a rotation to a key with ${how}`, () =>
      visit(app(), async ({ url }) => {
        issuer.keys = [before];
        expect(await send(url, before.sign())).to.include({ status: 200 });
        issuer.keys = [after];
        expect(await send(url, after.sign())).to.include({ status: 200 });
        expect(await send(url, before.sign())).to.include({ status: 401 });
      }));
  }

  it('drops a withdrawn key once the cache is old', () =>
    visit(app({ 'cache-time': '0' }), async ({ url }) => {
      expect(await send(url, old.sign())).to.include({ status: 200 });
      issuer.keys = [];
      expect(await send(url, old.sign())).to.include({ status: 401 });
    }));

  it('fetches once within the cool-down, whatever arrives', () =>
    visit(app({ 'cool-down': '1h' }), async ({ url }) => {
      const answers = await Promise.all([old, next, old, next].map((key) => send(url, key.sign())));
      expect(answers.map(({ status }) => status)).to.eql([200, 401, 200, 401]);
      await send(url, next.sign());
      expect(issuer.fetches).to.equal(1);
    }));

  it('skips keys that are broken, secret, or meant for something else', () =>
    visit(app(), async ({ url }) => {
      const unfit = [null, { kty: 'EC' }, { kty: 'oct', k: 'AA' }, { ...next.jwk, use: 'enc' }];
      issuer.keys = [...unfit, { ...next.jwk, alg: 'ES384' }, old.jwk].map((jwk) => ({ jwk }));
      expect(await send(url, old.sign())).to.include({ status: 200 });
      expect(await send(url, next.sign())).to.include({ status: 401 });
    }));

  for (const [what, fault] of Object.entries({
    'answers 500': (_req, res) => res.writeHead(500).end(),
    redirects: (_req, res) => res.writeHead(302, { location: '/keys' }).end(),
    'sends a page': (_req, res) => res.end('<html>'),
    'sends too much': (_req, res) => res.end(JSON.stringify({ keys: [next.jwk], pad: 'x'.repeat(600_000) })),
    'hangs up': (req) => req.socket.destroy(),
  })) {
    it(`keeps known keys, responds with 503 for others and recovers, when the server ${what}`, () =>
      visit(app(), async ({ url }) => {
        await send(url, old.sign());
        Object.assign(issuer, { fault, keys: [old, next] });
        expect(await send(url, next.sign())).to.include({ status: 503, challenge: null });
        expect(await send(url, old.sign())).to.include({ status: 200 });
        expect(await send(url, signingKey('old').sign())).to.include({ status: 401 });
        issuer.fault = undefined;
        expect(await send(url, next.sign())).to.include({ status: 200 });
      }));
  }

  it('keeps even old keys when the server is gone, and says so', () =>
    visit(app({ 'cache-time': '0' }), async ({ url, log }) => {
      await send(url, old.sign());
      issuer.stop();
      expect(await send(url, old.sign())).to.include({ status: 200 });
      expect(log.join()).to.include('cannot be fetched');
    }));

  it('gives up on a response that never ends', () =>
    visit(app({ timeout: '50ms' }), async ({ url }) => {
      issuer.fault = (_req, res) => res.write('{');
      expect(await send(url, old.sign())).to.include({ status: 503 });
    }));

  it('contacts trusted issuers only', async () => {
    const resolver = await JwtIssuerAuthenticationManagerResolver.fromTrustedIssuers([issuer.url]);
    const chain = (http) => http.oauth2ResourceServer((server) => server.authenticationManagerResolver(resolver));
    await visit(appWith([chain]), async ({ url }) => {
      expect(await send(url, old.sign({ iss: `${issuer.url}/other` }))).to.include({ status: 401 });
      expect(issuer.fetches).to.equal(0);
      expect(await send(url, old.sign({ iss: issuer.url }))).to.include({ body: 'GET / ada' });
    });
  });
});
