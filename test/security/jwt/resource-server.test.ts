import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { Component, EventListener, run } from 'haricot';
import {
  AbstractAuthenticationEvent,
  InvalidBearerTokenException,
  JwtDecoder,
  SessionCreationPolicy,
} from 'haricot/security';
import { JoseJwtDecoder, JwtStarter } from 'haricot/security/jwt';
import { SignJWT } from 'jose';
import { appWith, visit } from '../../support/secured-app.js';
import { resourceServer, send, signingKey } from './issuer.js';

const QUIETLY = {
  args: [],
  env: {},
  logger: { debug() {}, info() {}, warn() {}, error() {} },
  exitOnFailure: false,
  shutdownHook: false,
};
const key = signingKey();
const pem = key.publicKey.export({ type: 'spki', format: 'pem' });
const decoder = () => JoseJwtDecoder.withPublicKey(pem);
const api = (http) =>
  http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).oauth2ResourceServer((s) => s.jwt());
const app = (more = (http) => http, make = decoder) => appWith([(http) => more(api(http))]).withBean(JwtDecoder, make);

@Component()
class Ear {
  heard = [];

  @EventListener(AbstractAuthenticationEvent)
  on(event) {
    this.heard.push(event);
  }
}

describe('a resource server', () => {
  it('needs no CSRF token and creates no session, even where sessions are managed', () =>
    visit(
      app((http) => http.sessionManagement((s) => s.sessionCreationPolicy(SessionCreationPolicy.IF_REQUIRED))),
      async ({ url }) => {
        expect(await send(url, key.sign(), 'POST')).to.include({ body: 'POST / ada', cookie: null });
        expect(await send(url, 'two words', 'POST')).to.include({ status: 403, challenge: null });
      },
    ));

  it('leaves the other logins of its chain working', () =>
    visit(
      app((http) => http.httpBasic()),
      async ({ browser }) => expect((await browser().get('/', { basic: 'bob:bob-pw' })).body).to.equal('GET / bob'),
    ));

  it('allows a minute of skew', () =>
    visit(app(), async ({ url }) => {
      const now = Date.now() / 1000;
      expect(await send(url, key.sign({ exp: now - 5, nbf: now + 30 }))).to.include({ status: 200 });
      expect((await send(url, key.sign({ exp: now - 90 }))).challenge).to.include('has expired');
      expect((await send(url, key.sign({ nbf: now + 900 }))).challenge).to.include('nbf');
    }));

  it('never uses a public key as a secret', () =>
    visit(app(), async ({ url }) => {
      const token = new SignJWT({ sub: 'ada' }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(pem));
      expect((await send(url, token)).challenge).to.include('algorithm');
    }));

  it('rejects a token whose type names another purpose', () =>
    visit(app(), async ({ url }) => {
      const typed = (typ) => new SignJWT({ sub: 'ada' }).setProtectedHeader({ alg: 'ES256', typ }).sign(key.privateKey);
      for (const typ of [undefined, 'JWT', 'at+jwt', 'application/AT+JWT', 'application/vendor-at+jwt']) {
        expect(await send(url, typed(typ)), typ).to.include({ status: 200 });
      }
      for (const typ of ['logout+jwt', 'application/secevent+JWT', 'chat+jwt']) {
        expect(await send(url, typed(typ)), typ).to.include({ status: 401 });
      }
    }));

  it('bounds the length of a token', () => {
    const long = (http) => http.oauth2ResourceServer((server) => server.bearerTokenResolver(() => 'a'.repeat(20_000)));
    return visit(app(long), async ({ url }) => expect((await send(url, 'a')).challenge).to.include('too long'));
  });

  it('keeps tokens out of events and logs', () =>
    visit(app().withConfiguration(Ear).withProperties({ 'logging.level.root': 'debug' }), async (visitor) => {
      const tokens = [await key.sign(), await key.sign({ exp: 1 })];
      for (const token of tokens) await send(visitor.url, token);
      const { heard } = visitor.context.getBean(Ear);
      expect(heard.map((event) => event.constructor.name)).to.eql([
        'AuthenticationSuccessEvent',
        'AuthenticationFailureBadCredentialsEvent',
      ]);
      const all = inspect([heard, visitor.log], { depth: 9, customInspect: false, showHidden: true });
      for (const token of tokens) expect(all).not.to.include(token.split('.')[2]);
    }));

  it("makes a decoder's message safe for the header, and hides that of any other error", () => {
    const decode = (token) => {
      throw token === 'own' ? new InvalidBearerTokenException('a"\r\n\\é') : new Error(token);
    };
    return visit(
      app(undefined, () => ({ decode })),
      async ({ url }) => {
        expect((await send(url, 'own')).challenge).to.include('error_description="a?????"');
        expect((await send(url, 'other')).challenge).to.include('error_description="The token is not valid"');
      },
    );
  });

  it('responds with 401 to any text that is not a signed token', () =>
    visit(app(), async ({ url }) => {
      const good = await key.sign();
      const part = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
      const letter = fc.constantFrom(...'ABQgw019-_.=+/~');
      const header = fc.record(
        { alg: fc.constantFrom('ES256', 'none', 'HS256', 1), kid: fc.jsonValue(), crit: fc.jsonValue() },
        { requiredKeys: ['alg'] },
      );
      const texts = fc.oneof(
        fc.string(),
        fc.tuple(fc.nat(good.length), letter).map(([at, char]) => good.slice(0, at) + char + good.slice(at + 1)),
        letter.map((char) => good.slice(0, -1) + char),
        fc
          .tuple(fc.oneof(header, fc.jsonValue()), fc.jsonValue(), fc.constantFrom('', good.split('.')[2]))
          .map(([head, claims, signature]) => `${part(head)}.${part(claims)}.${signature}`),
      );
      const refused = fc.asyncProperty(texts, async (text) => {
        fc.pre(text !== good);
        expect(await send(url, text)).to.include({ status: 401 });
      });
      await fc.assert(refused, { seed: 6750, numRuns: 200 });
    })).timeout(60_000);

  it('says what is missing at start-up', async () => {
    expect((await appWith([api]).failure()).message).to.include('no JwtDecoder');
    expect((await appWith([(http) => http.oauth2ResourceServer(() => {})]).failure()).message).to.include('one way');
  });
});

describe('JoseJwtDecoder', () => {
  it('verifies RSA and Ed25519, and calls the validator', async () => {
    for (const signer of [
      signingKey('r', 'RS256', generateKeyPairSync('rsa', { modulusLength: 2048 })),
      signingKey('e', 'EdDSA', generateKeyPairSync('ed25519')),
    ]) {
      const own = await JoseJwtDecoder.withPublicKey(signer.publicKey, { validator: (jwt) => jwt.claims.ok });
      expect((await own.decode(await signer.sign({ ok: true }))).claims.sub).to.equal('ada');
      expect(await own.decode(await signer.sign()).catch((e) => e)).to.be.instanceOf(InvalidBearerTokenException);
    }
  }).timeout(60_000);

  it('rejects weak keys and algorithms that do not fit', async () => {
    for (const make of [
      () => JoseJwtDecoder.withSecretKey('short'),
      () => JoseJwtDecoder.withSecretKey(pem),
      () => JoseJwtDecoder.withSecretKey('x'.repeat(32), { jwsAlgorithms: ['HS512'] }),
      () => JoseJwtDecoder.withPublicKey('no key'),
      () => JoseJwtDecoder.withPublicKey(pem, { jwsAlgorithms: ['none'] }),
      () => JoseJwtDecoder.withPublicKey(generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey),
      () => JoseJwtDecoder.withJwkSetUri('keys.json'),
    ]) {
      expect(await make().catch((error) => error.code), String(make)).to.equal('INVALID_JWT_DECODER');
    }
  });

  it('rejects the options of other libraries, which would check nothing', async () => {
    for (const name of ['audience', 'algorithms']) {
      const { message } = await JoseJwtDecoder.withPublicKey(pem, { [name]: ['a'] }).catch((error) => error);
      expect(message).to.include(`no option "${name}"`);
    }
  });
});

describe('OAuth2ResourceServerAutoConfiguration', () => {
  it('reads a key file, and the names of the claims', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'haricot-jwt-'));
    writeFileSync(join(folder, 'key.pem'), pem);
    const configured = resourceServer({
      'public-key-location': `file:${join(folder, 'key.pem')}`,
      'jws-algorithms': 'ES256',
      'principal-claim-name': 'email',
      'authorities-claim-name': 'roles',
      'authorities-claim-delimiter': ',',
      'authority-prefix': 'ROLE_',
    });
    await visit(configured, async ({ url, context }) => {
      expect(await send(url, key.sign({ email: 'a@b', roles: 'A,B' }))).to.include({ body: 'a@b ROLE_A,ROLE_B' });
      expect(await send(url, key.sign({ email: 'a@b', roles: ['A', 1] }))).to.include({ body: 'a@b ROLE_A' });
      expect(context.containsBean('inMemoryUserDetailsManager')).to.equal(false);
    }).finally(() => rmSync(folder, { recursive: true }));
  });

  it("finds the key file in run's cwd", async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'haricot-jwt-'));
    writeFileSync(join(cwd, 'key.pem'), pem);
    const properties = {
      'server.port': 0,
      'server.address': '127.0.0.1',
      'security.oauth2.resourceserver.jwt.public-key-location': 'key.pem',
    };
    await using context = await run([JwtStarter], { ...QUIETLY, cwd, properties }).finally(() =>
      rmSync(cwd, { recursive: true }),
    );
    expect((await context.getBean(JwtDecoder).decode(await key.sign({}))).claims.sub).to.equal('ada');
  });

  it("backs off for the app's decoder", () =>
    visit(resourceServer({ 'public-key-location': 'absent.pem' }).withBean(JwtDecoder, decoder), async ({ url }) =>
      expect(await send(url, key.sign({ scp: ['a'] }))).to.include({ body: 'ada SCOPE_a' }),
    ));

  it('is named to an app that has its properties and lacks the starter', () =>
    appWith()
      .withProperties({ 'security.oauth2.resourceserver.jwt.audiences': 'a' })
      .run((_context, log) => expect(log.join()).to.include('JwtStarter')));

  it('changes nothing without a property', () =>
    resourceServer().run((context) => {
      expect(context.containsBean('inMemoryUserDetailsManager')).to.equal(true);
      expect(context.containsBean('defaultSecurityFilterChain')).to.equal(true);
    }));

  it('does not start with an empty list of audiences', async () => {
    const configured = resourceServer({ 'issuer-uri': 'http://127.0.0.1', audiences: '${NO_SUCH_AUDIENCE:}' });
    expect((await configured.failure()).message).to.include('audiences is empty');
  });

  it('does not start with properties that give no key', async () => {
    expect((await resourceServer({ 'public-key-location': 'absent.pem' }).failure()).message).to.include('ENOENT');
    expect((await resourceServer({ 'issuer-uri': '' }).failure()).message).to.include('is empty');
  });
});
