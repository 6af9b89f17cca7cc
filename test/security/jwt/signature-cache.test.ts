import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { expect } from 'chai';
import { JwtDecoder } from 'haricot/security';
import { JoseJwtDecoder } from 'haricot/security/jwt';
import { Router } from 'express';
import { GENERATION_SIZE, SignatureCache } from '../../../starters/security/jwt/signature-cache.js';
import { appWith, visit } from '../../support/secured-app.js';
import { resourceServer, send, signingKey, useIssuer } from './issuer.js';

describe('the cache of verified signatures', function () {
  this.timeout(30_000);
  const issuer = useIssuer();
  const key = signingKey('one');
  const { verify, createHmac } = crypto;
  const { now } = Date;
  let verifications = 0;
  beforeEach(() => {
    verifications = 0;
    crypto.verify = (...args) => (verifications++, verify(...args));
    crypto.createHmac = (...args) => (verifications++, createHmac(...args));
    syncBuiltinESMExports();
  });
  afterEach(() => {
    Object.assign(crypto, { verify, createHmac });
    syncBuiltinESMExports();
    Date.now = now;
  });

  const api = (http) =>
    http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).oauth2ResourceServer((s) => s.jwt());
  const app = (options = {}, routes = Router()) =>
    appWith([api], routes).withBean(JwtDecoder, () => JoseJwtDecoder.withPublicKey(key.publicKey, options));
  const twice = async (url, token) => [(await send(url, token)).status, (await send(url, token)).status];

  it('verifies a repeated token once in each context', async () => {
    const token = await key.sign();
    for (const total of [1, 2]) {
      await visit(app(), async ({ url }) => expect(await twice(url, token)).to.eql([200, 200]));
      expect(verifications).to.equal(total);
    }
  });

  it('remembers no failure, and lends a signature to no other token', () =>
    visit(app(), async ({ url }) => {
      const [ada, bob] = [await key.sign(), await key.sign({ sub: 'bob' })];
      await send(url, ada);
      const forged = bob.replace(/[^.]+$/, ada.split('.')[2]);
      expect([await twice(url, forged), verifications]).to.eql([[401, 401], 3]);
    }));

  it('refuses a remembered token as soon as it expires, and before it is valid', () =>
    visit(app(), async ({ url }) => {
      const nbf = Math.floor(now() / 1000);
      const token = await key.sign({ nbf, exp: nbf + 100 });
      const at = (seconds) => ((Date.now = () => (nbf + seconds) * 1000), send(url, token));
      expect((await at(159)).status).to.equal(200);
      expect((await at(160)).challenge).to.include('The token has expired');
      expect((await at(-61)).challenge).to.include('The nbf claim is not valid');
      expect(verifications).to.equal(1);
    }));

  it('asks the validator each time, so a disabled user is refused at once', () => {
    const disabled = new Set();
    return visit(app({ validator: (jwt) => !disabled.has(jwt.claims.sub) }), async ({ url }) => {
      const token = await key.sign();
      expect(await twice(url, token)).to.eql([200, 200]);
      disabled.add('ada');
      expect([await twice(url, token), verifications]).to.eql([[401, 401], 1]);
    });
  });

  for (const [change, next] of Object.entries({
    'is withdrawn': signingKey('two'),
    'is replaced under the same kid': signingKey('one'),
    'is kept for another algorithm': { jwk: { ...key.jwk, alg: 'ES384' } },
  })) {
    it(`refuses a remembered token whose key ${change}`, () =>
      visit(resourceServer({ 'issuer-uri': issuer.url, 'cool-down': 0 }), async ({ url }) => {
        issuer.keys = [key];
        const token = await key.sign({ iss: issuer.url });
        expect([await twice(url, token), verifications]).to.eql([[200, 200], 1]);
        issuer.keys = [next];
        await send(url, signingKey('unknown').sign());
        expect([issuer.fetches, await twice(url, token)]).to.eql([2, [401, 401]]);
      }));
  }

  it('shows no request what another did to its claims or authorities', () => {
    const validator = ({ claims, headers }) =>
      claims.groups.push('validator') === 2 && !headers.seen && (headers.seen = true);
    const routes = Router().use(({ authentication }, res) => {
      res.json([authentication.tokenAttributes.groups, authentication.authorities]);
      authentication.tokenAttributes.groups.push('route');
      authentication.tokenAttributes.scope = 'admin';
      authentication.authorities = ['SCOPE_admin'];
    });
    return visit(app({ validator }, routes), async ({ url }) => {
      const token = await key.sign({ scope: 'read', groups: ['staff'] });
      for (let n = 0; n < 3; n++) {
        expect(JSON.parse((await send(url, token)).body)).to.eql([['staff', 'validator'], ['SCOPE_read']]);
      }
    });
  });

  it('forgets idle tokens in a flood of new ones, and keeps those in use', async () => {
    const secret = crypto.createSecretKey(crypto.randomBytes(32));
    const cache = new SignatureCache();
    const costOf = async (name) => {
      const before = verifications;
      const signature = createHmac('sha256', secret).update(name).digest();
      expect(await cache.isSigned({ text: `${name}.`, signature }, 'HS256', [secret])).to.equal(true);
      return verifications - before;
    };
    expect([await costOf('idle'), await costOf('idle'), await costOf('busy')]).to.eql([1, 0, 1]);
    for (let n = 0; n < 2 * GENERATION_SIZE; n++) {
      await costOf(`flood${n}`);
      if (n % 1000 === 0) expect(await costOf('busy')).to.equal(0);
    }
    expect(await costOf('idle')).to.equal(1);
  });
});
