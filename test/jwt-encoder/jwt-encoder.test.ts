import { generateKeyPairSync } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { DataSource, DataStarter } from 'haricot/data';
import { explain } from 'haricot/explain';
import { JwtEncoder, JwtEncoderStarter, JwtKeyRepository, JwtSigningKeys } from 'haricot/jwt-encoder';
import { JwtDecoder } from 'haricot/security';
import { JwtStarter } from 'haricot/security/jwt';
import { failureOf } from '../support/data-sources.js';
import { appWith, visit } from '../support/secured-app.js';
import { freePort } from '../support/server-process.js';
import { SQL_SERVERS } from '../support/services.js';

const issuer = (properties = {}) =>
  appWith()
    .withConfiguration(JwtEncoderStarter)
    .withProperties(
      Object.fromEntries(
        Object.entries({ algorithm: 'ES256', ...properties }).map(([name, value]) => [
          `security.jwt.encoder.${name}`,
          value,
        ]),
      ),
    );
const resourceServer = (name, value) =>
  appWith()
    .withConfiguration(JwtStarter)
    .withProperties({ [`security.oauth2.resourceserver.jwt.${name}`]: value });
const sign = ({ context }, parameters = {}) =>
  context.getBean(JwtEncoder).encode({ claims: { sub: 'ada' }, ...parameters });
const statusAt = async ({ browser }, { tokenValue }) =>
  (await browser().get('/page', { headers: { authorization: `Bearer ${tokenValue}` } })).status;
const pemOf = (type, options = {}) =>
  generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem' });

describe('JwtEncoder', function () {
  this.timeout(30_000);

  it('signs tokens that expire, and that the same app accepts', () =>
    visit(issuer({ algorithm: 'RS256' }), async (app) => {
      const jwt = await sign(app);
      expect([jwt.headers.alg, jwt.claims.exp - jwt.claims.iat]).to.eql(['RS256', 900]);
      expect(await statusAt(app, jwt)).to.equal(200);
      for (const tokenValue of ['x', 'bnVsbA.e30.', jwt.tokenValue.slice(0, -8)])
        expect(await statusAt(app, { tokenValue })).to.equal(401);
    }));

  it('publishes public parts only, to anyone', () =>
    visit(issuer(), async ({ browser }) => {
      const { headers, body } = await browser().get('/.well-known/jwks.json');
      expect([headers['cache-control'], headers['set-cookie']]).to.eql(['public, max-age=60', undefined]);
      const { keys } = JSON.parse(body);
      expect(keys).to.have.length(2);
      for (const key of keys) expect(key).to.have.all.keys('kty', 'crv', 'x', 'y', 'kid', 'alg', 'use');
    }));

  it('refuses what would be a bad or endless token', () =>
    visit(issuer(), async (app) => {
      for (const parameters of [
        ...[null, Infinity, 1, Date.now(), '1h'].map((exp) => ({ claims: { exp } })),
        ...['2d', '0s', '60', 60].map((expiresIn) => ({ expiresIn })),
        { claims: { sub: undefined } },
        { claims: undefined },
        { sub: 'ada' },
        { headers: { alg: 'none' } },
      ]) {
        expect((await failureOf(() => sign(app, parameters))).code).to.equal('INVALID_JWT_CLAIMS');
      }
    }));

  for (const property of ['jwk-set-uri', 'issuer-uri']) {
    it(`is accepted by another app through ${property}, before and at once after a rotation`, async () => {
      const port = await freePort();
      const url = `http://127.0.0.1:${port}`;
      await visit(issuer({ issuer: url }).withProperties({ 'server.port': port }), (app) =>
        visit(
          resourceServer(property, property === 'issuer-uri' ? url : `${url}/.well-known/jwks.json`),
          async (api) => {
            const old = await sign(app);
            expect(await statusAt(api, old)).to.equal(200);
            await app.context.getBean(JwtSigningKeys).rotate();
            const fresh = await sign(app);
            expect(fresh.headers.kid).not.to.equal(old.headers.kid);
            expect([await statusAt(api, fresh), await statusAt(api, old)]).to.eql([200, 200]);
          },
        ),
      );
    });
  }

  it('rotates by itself, once for simultaneous tokens', () =>
    visit(issuer({ 'rotation-period': '1s' }), async (app) => {
      await sleep(1000);
      await Promise.all([sign(app), sign(app), sign(app)]);
      expect(await app.context.getBean(JwtSigningKeys).verificationKeys()).to.have.length(3);
    }));

  it('takes keys in PEM, of which the first signs', async () => {
    const [first, second] = [pemOf('ed25519'), pemOf('ec', { namedCurve: 'P-384' })];
    const old = await visit(issuer({ keys: [first] }), sign);
    await visit(issuer({ keys: [second, first] }), async (app) => {
      expect([await statusAt(app, old), (await sign(app)).headers.alg]).to.eql([200, 'ES384']);
      expect((await failureOf(() => app.context.getBean(JwtSigningKeys).rotate())).code).to.equal(
        'INVALID_JWT_ENCODER',
      );
    });
    expect(await visit(issuer({ keys: [second] }), (app) => statusAt(app, old))).to.equal(401);
  });

  it('does not start with bad keys or lifetimes', async () => {
    for (const properties of [
      { keys: 'missing.pem' },
      { keys: '' },
      { keys: [pemOf('rsa', { modulusLength: 1024 })] },
      { lifetime: '2d' },
    ]) {
      const failure = await failureOf(() => issuer(properties).start());
      expect(failure.message)
        .to.contain(properties.lifetime ? 'lifetime' : 'key')
        .and.not.contain('BEGIN');
    }
  });

  for (const [type, name] of [
    [JwtEncoder, 'jwtEncoder'],
    [JwtSigningKeys, 'jwtSigningKeys'],
    [JwtDecoder, 'ownJwtDecoder'],
    [JwtKeyRepository, 'jwtKeyRepository'],
  ]) {
    it(`backs off for the app's ${type.name}`, () =>
      issuer()
        .withBean(type, () => ({ decode() {}, load() {}, save: () => true }), { name: 'mine' })
        .run(async (context) => {
          expect(context.containsBean(name)).to.equal(false);
          expect(JSON.stringify(await explain(context))).to.contain(name);
        }));
  }

  it("keeps generated keys in the app's repository, and responds with 503 while that fails", () => {
    let stored;
    const repository = { load: () => stored, save: (keys) => Boolean((stored = keys)) };
    return visit(
      issuer().withBean(JwtKeyRepository, () => repository),
      async (app) => {
        const jwt = await sign(app);
        expect(stored.revision).to.equal(1);
        repository.load = () => Promise.reject(new Error('down'));
        expect(await statusAt(app, jwt)).to.equal(503);
      },
    );
  });

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();

      it('shares keys between apps and restarts, encrypts them, and retires one at once', async () => {
        const url = await server.newDatabase();
        const app = (properties?) =>
          issuer(properties).withConfiguration(DataStarter).withProperties({ 'datasource.url': url });
        const [old, twin] = await Promise.all([visit(app(), sign), visit(app(), sign)]);
        expect(twin.headers.kid).to.equal(old.headers.kid);
        const encrypted = app({ 'encryption-key': 'k'.repeat(32) });
        await visit(encrypted, (one) =>
          visit(encrypted, async (two) => {
            expect(JSON.stringify(await one.context.getBean(DataSource)('jwt_signing_keys'))).not.to.contain('KEY');
            const keys = one.context.getBean(JwtSigningKeys);
            await Promise.all([keys.rotate(), two.context.getBean(JwtSigningKeys).rotate()]);
            const fresh = await sign(two);
            expect([await statusAt(two, old), await statusAt(one, fresh)]).to.eql([200, 200]);
            expect(await keys.retire(old.headers.kid)).to.equal(true);
            expect([await statusAt(two, old), await statusAt(two, fresh)]).to.eql([401, 200]);
            await keys.retire(fresh.headers.kid);
            expect([await statusAt(two, fresh), await statusAt(one, await sign(two))]).to.eql([401, 200]);
            expect(await keys.retire('unknown')).to.equal(false);
          }),
        );
        expect((await failureOf(() => app().start())).message).to.contain('cannot be decrypted');
      });
    });
  }
});
