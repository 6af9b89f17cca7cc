import { constants, createHmac, createSecretKey, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { Duration } from 'haricot';
import { JoseJwtDecoder } from 'haricot/security/jwt';
import { jwtVerify } from 'jose';

const NOW = 1_800_000_000;
const BITS = [256, 384, 512];
const FAMILIES = {
  secret: BITS.map((bits) => `HS${bits}`),
  rsa: BITS.flatMap((bits) => [`RS${bits}`, `PS${bits}`]),
  'P-256': ['ES256'],
  'P-384': ['ES384'],
  'P-521': ['ES512'],
  ed25519: ['EdDSA', 'Ed25519'],
};
const ALGORITHMS = Object.values(FAMILIES).flat();
const EXPECTED = [
  {},
  { issuer: 'us', audiences: ['api', 'web'] },
  { audiences: ['api'], clockSkew: Duration.parse('0s') },
];

function keysOf(family) {
  if (family === 'rsa') return generateKeyPairSync('rsa', { modulusLength: 2048 });
  if (family === 'ed25519') return generateKeyPairSync('ed25519');
  if (family !== 'secret') return generateKeyPairSync('ec', { namedCurve: family });
  const key = createSecretKey(randomBytes(64));
  return { publicKey: key, privateKey: key };
}

/** With `deviant`, it uses another salt length, padding, encoding or digest than the algorithm prescribes. */
function signatureOf(data, alg, key, deviant) {
  const digest = `sha${alg.slice(2)}`;
  const pss = { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: deviant ? 20 : alg.slice(2) / 8 };
  if (alg.startsWith('HS'))
    return createHmac(deviant ? 'sha1' : digest, key)
      .update(data)
      .digest();
  if (alg.startsWith('RS')) return sign(digest, data, deviant ? pss : key);
  if (alg.startsWith('PS')) return sign(digest, data, pss);
  if (alg.startsWith('ES')) return sign(digest, data, { key, dsaEncoding: deviant ? 'der' : 'ieee-p1363' });
  return sign(null, deviant ? data.subarray(1) : data, key);
}

const rarely = (usual, ...others) =>
  fc.oneof({ weight: 7, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...others) });
const time = () =>
  fc.oneof(
    fc.constant(undefined),
    rarely(NOW, null, `${NOW}`, [NOW], true),
    fc.constantFrom(...[-61, -60, -59.5, -1, 1, 60, 61].map((s) => NOW + s)),
  );
const BYTES = {
  plain: (json) => Buffer.from(json),
  latin1: (json) => Buffer.from(json.replace('{', '{"x":"\xe9",'), 'latin1'),
  bom: (json) => Buffer.from(`\ufeff${json}`),
  array: (json) => Buffer.from(`[${json}]`),
  cut: (json) => Buffer.from(json.slice(0, -1)),
  null: () => Buffer.from('null'),
  infinite: (json) => Buffer.from(json.replace(/}$/, ',"exp":1e999}')),
  proto: (json) => Buffer.from(json.replace('{', '{"__proto__":{"iss":"us","aud":"api","alg":"none"},')),
};
const SIGNATURES = {
  intact: (bytes) => bytes,
  empty: () => Buffer.alloc(0),
  short: (bytes) => bytes.subarray(0, -1),
  long: (bytes) => Buffer.concat([bytes, Buffer.alloc(1)]),
  padded: (bytes) => Buffer.concat([Buffer.alloc(1), bytes]),
  zeros: (bytes) => Buffer.alloc(bytes.length),
};
const oneOf = (table) => rarely(...Object.keys(table));
const recipes = fc.record({
  header: fc.oneof(
    { weight: 4, arbitrary: fc.constant({}) },
    { weight: 1, arbitrary: fc.record({ alg: fc.constantFrom(...ALGORITHMS, 'none', '', 1, undefined) }) },
    {
      weight: 2,
      arbitrary: fc.record({
        crit: fc.constantFrom(['b64'], ['b64', 'b64'], undefined, [], ['exp'], ['b64', 'alg'], 'b64', null, [['b64']]),
        b64: fc.constantFrom(true, false, undefined, 'true'),
      }),
    },
  ),
  claims: fc.record({
    sub: fc.constantFrom('ada', 'é😀', 7),
    iss: rarely('us', undefined, 'US', ['us'], null, ''),
    aud: rarely('api', undefined, ['x', 'web'], [1, 'api'], [], [['api']], 'ap', null, { 0: 'api' }),
    iat: time(),
    nbf: time(),
    exp: time(),
  }),
  headerBytes: oneOf(BYTES),
  claimBytes: oneOf(BYTES),
  signature: oneOf(SIGNATURES),
  deviant: rarely(false, true),
  expected: fc.nat(EXPECTED.length - 1),
  edit: fc.record({ at: fc.nat(), drop: fc.nat(1), text: fc.constantFrom(...'AQgw-_+/=. \né', '') }),
});

/** jose's verdict in the decoder's words, after the decoder's two stricter rules: canonical segments, and JSON first. */
async function verdictOfJose(token, key, algorithms, { issuer, audiences, clockSkew }) {
  const segments = token.split('.');
  const bytes = segments.map((segment) => Buffer.from(segment, 'base64url'));
  let alg;
  try {
    expect(bytes.map((each) => each.toString('base64url')))
      .to.have.length(3)
      .and.eql(segments);
    const parts = bytes.slice(0, 2).map((each) => JSON.parse(each.toString()));
    expect(parts.every((part) => part instanceof Object)).to.equal(true);
    alg = parts[0].alg;
  } catch {
    return 'The token is malformed';
  }
  try {
    const times = { clockTolerance: clockSkew?.seconds ?? 60, currentDate: new Date(NOW * 1000) };
    const { protectedHeader, payload } = await jwtVerify(token, key, {
      algorithms,
      issuer,
      audience: audiences,
      ...times,
    });
    return { headers: protectedHeader, claims: payload, tokenValue: token };
  } catch ({ code, claim }) {
    if (!algorithms.includes(alg)) return 'The algorithm of the token is not accepted';
    if (code === 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED') return 'The token is not signed with a trusted key';
    if (code === 'ERR_JWT_EXPIRED') return 'The token has expired';
    return claim ? `The ${claim} claim is not valid` : 'The token is not valid';
  }
}

describe('JoseJwtDecoder, compared with jose', function () {
  this.timeout(120_000);
  const { now } = Date;
  beforeEach(() => (Date.now = () => NOW * 1000 + 999));
  afterEach(() => (Date.now = now));

  for (const [family, algorithms] of Object.entries(FAMILIES)) {
    let keys;
    for (const alg of algorithms) {
      it(`gives the same verdict on sound and mutated ${alg} tokens, new and repeated`, async () => {
        const { publicKey, privateKey } = (keys ??= keysOf(family));
        const decoders = await Promise.all(
          EXPECTED.map((options) =>
            family === 'secret'
              ? JoseJwtDecoder.withSecretKey(publicKey.export(), { ...options, jwsAlgorithms: algorithms })
              : JoseJwtDecoder.withPublicKey(publicKey, options),
          ),
        );
        const seen = new Set();
        const property = fc.asyncProperty(recipes, async (recipe) => {
          const header = BYTES[recipe.headerBytes](JSON.stringify({ alg, ...recipe.header }));
          const claims = BYTES[recipe.claimBytes](JSON.stringify(recipe.claims));
          const data = `${header.toString('base64url')}.${claims.toString('base64url')}`;
          const signature = signatureOf(Buffer.from(data), alg, privateKey, recipe.deviant);
          const signed = `${data}.${SIGNATURES[recipe.signature](signature).toString('base64url')}`;
          const at = recipe.edit.at % (signed.length + 1);
          const edited = signed.slice(0, at) + recipe.edit.text + signed.slice(at + recipe.edit.drop);
          for (const token of [signed, edited]) {
            const verdict = await verdictOfJose(token, publicKey, algorithms, EXPECTED[recipe.expected]);
            const decode = () => decoders[recipe.expected].decode(token).catch((error) => error.message);
            expect([await decode(), await decode()]).to.eql([verdict, verdict]);
            seen.add(typeof verdict === 'string' ? verdict : 'accepted');
          }
        });
        await fc.assert(property, { seed: 19 + ALGORITHMS.indexOf(alg), numRuns: 200 });
        expect([...seen]).to.include.members(['accepted', 'The token has expired', 'The token is not valid']);
      });
    }
  }
});
