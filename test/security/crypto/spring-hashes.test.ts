import { rejects } from 'node:assert/strict';
import { createHash, pbkdf2Sync } from 'node:crypto';
import { hashSync } from '@node-rs/argon2';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  Argon2PasswordEncoder,
  BCryptPasswordEncoder,
  MessageDigestPasswordEncoder,
  PasswordEncoderFactories,
  Pbkdf2PasswordEncoder,
  SCryptPasswordEncoder,
  StandardPasswordEncoder,
} from 'haricot/security';
import { vectorOf, VECTORS } from './vectors.js';

const encoder = PasswordEncoderFactories.createDelegatingPasswordEncoder();
const bare = (id) => vectorOf(id).hash.slice(id.length + 2);

describe("Spring's password vectors", () => {
  for (const [index, { password, hash, matches }] of VECTORS.entries()) {
    it(`${index}: ${matches ? 'matches' : 'rejects'} ${hash.slice(0, 30)}`, async () => {
      expect(await encoder.matches(password, hash)).to.equal(matches);
      if (matches) expect(encoder.upgradeEncoding(hash)).to.equal(true);
    });
  }
});

describe('pbkdf2, scrypt and argon2', () => {
  for (const [id, writer] of Object.entries({
    pbkdf2: Pbkdf2PasswordEncoder.defaultsForSpringSecurity_v5_5(),
    'pbkdf2@SpringSecurity_v5_8': Pbkdf2PasswordEncoder.defaultsForSpringSecurity_v5_8(),
    scrypt: SCryptPasswordEncoder.defaultsForSpringSecurity_v4_1(),
    'scrypt@SpringSecurity_v5_8': SCryptPasswordEncoder.defaultsForSpringSecurity_v5_8(),
    argon2: Argon2PasswordEncoder.defaultsForSpringSecurity_v5_2(),
    'argon2@SpringSecurity_v5_8': Argon2PasswordEncoder.defaultsForSpringSecurity_v5_8(),
  })) {
    it(`writes ${id} in Spring's shape`, async () => {
      const shape = (hash) => hash.replace(/[\w+/]{20,}/g, (run) => run.length);
      const hash = await writer.encode('pä:ss');
      expect(shape(hash)).to.equal(shape(bare(id)));
      expect(await encoder.matches('pä:ss', `{${id}}${hash}`)).to.equal(true);
      expect(writer.upgradeEncoding(hash)).to.equal(false);
      await rejects(writer.encode(undefined), { code: 'PASSWORD_NOT_A_STRING' });
    });
  }

  it('upgrades the older parameters to the newer', () => {
    expect(new SCryptPasswordEncoder().upgradeEncoding(bare('scrypt'))).to.equal(true);
    expect(new Argon2PasswordEncoder().upgradeEncoding(bare('argon2'))).to.equal(true);
  });

  it('reads pbkdf2 with a secret, another digest and Base64', async () => {
    const options = { secret: 'pepper', saltLength: 4, iterations: 9, algorithm: 'PBKDF2WithHmacSHA512' };
    const hash = Buffer.concat([Buffer.from('salt'), pbkdf2Sync('pw', 'saltpepper', 9, 64, 'sha512')]);
    const custom = new Pbkdf2PasswordEncoder({ ...options, encodeHashAsBase64: true });
    expect(await custom.matches('pw', hash.toString('base64'))).to.equal(true);
  });

  it('reads each variant and version of argon2', async () => {
    for (const algorithm of [0, 1, 2]) {
      for (const version of [0, 1]) {
        const hash = hashSync('pw', { algorithm, version, memoryCost: 64, parallelism: 2 });
        expect(await encoder.matches('pw', `{argon2}${hash}`)).to.equal(true);
      }
    }
  });

  it('names a bad option, and rejects positional arguments', () => {
    expect(() => new Pbkdf2PasswordEncoder({ iterations: 0 })).to.throw('iterations');
    expect(() => new Pbkdf2PasswordEncoder({ algorithm: 'sha1' })).to.throw('PBKDF2WithHmacSHA1');
    expect(() => new SCryptPasswordEncoder({ cpuCost: 1000 })).to.throw('power of two');
    expect(() => new Argon2PasswordEncoder({ memory: 8, parallelism: 2 })).to.throw('memory');
    expect(() => new Pbkdf2PasswordEncoder('secret', 16, 310_000)).to.throw('not an object');
    expect(() => new MessageDigestPasswordEncoder('MD2')).to.throw('MD2');
  });
});

describe('the legacy digests', () => {
  const sha1 = (input) => createHash('sha1').update(input).digest();

  it('reads SHA-1, also repeated and in Base64', async () => {
    expect(await encoder.matches('pw', `{SHA-1}{s}${sha1('pw{s}').toString('hex')}`)).to.equal(true);
    const twice = new MessageDigestPasswordEncoder('SHA-1', { iterations: 2, encodeHashAsBase64: true });
    expect(await twice.matches('pw', sha1(sha1('pw')).toString('base64'))).to.equal(true);
  });

  it('takes the secret of {sha256} as the start of the password', async () => {
    expect(await new StandardPasswordEncoder('sec').matches('ret', bare('sha256'))).to.equal(true);
  });

  it('cannot encode', async () => {
    for (const legacy of [new MessageDigestPasswordEncoder('MD5'), new StandardPasswordEncoder()]) {
      await rejects(legacy.encode('pw'), { code: 'PASSWORD_ENCODER_READ_ONLY' });
    }
  });
});

describe('a corrupt stored hash', () => {
  const scrypt = (parameters) => vectorOf('scrypt').hash.replace('e0801', parameters);
  const argon2 = (parameters) => vectorOf('argon2').hash.replace('m=4096,t=3,p=1', parameters);
  const bcrypt = (cost) => vectorOf('bcrypt').hash.replace('$04$', `$${cost}$`);

  it('is not read where its parameters are impossible, or ask for too much', async () => {
    for (const hash of [
      ...['17', '31'].map(bcrypt),
      ...['130801', 'ff0801', 'e08ff', '00801', 'e0001', 'e0800', '100101'].map(scrypt),
      ...['m=262145,t=1,p=1', 'm=4096,t=1025,p=1', 'm=4096,t=0,p=1', 'm=4096,t=1,p=256', 'm=8,t=1,p=2'].map(argon2),
      argon2(`m=${'9'.repeat(400)},t=1,p=1`),
    ]) {
      expect(encoder.canRead(hash), hash).to.equal(false);
      expect(await encoder.matches('secret', hash)).to.equal(false);
    }
  });

  it("is read up to the limits, or up to the encoder's own settings", () => {
    for (const hash of [bcrypt(16), scrypt('120804'), argon2('m=262144,t=16,p=4')]) {
      expect(encoder.canRead(hash), hash).to.equal(true);
    }
    expect(new BCryptPasswordEncoder(17).canRead(bcrypt(17).slice(8))).to.equal(true);
    expect(new SCryptPasswordEncoder({ cpuCost: 2 ** 20 }).canRead(scrypt('140801').slice(8))).to.equal(true);
    expect(new Argon2PasswordEncoder({ memory: 2 ** 20 }).canRead(argon2('m=1048576,t=2,p=1').slice(8))).to.equal(true);
  });

  it('never crashes a parser, and never matches', async () => {
    const ids = ['bcrypt', 'pbkdf2', 'scrypt', 'argon2', 'sha256', 'MD5', 'SHA-256'];
    const cheap = ids.map((id) => vectorOf(id).hash).filter((hash) => !/^.(scrypt|argon2)/.test(hash));
    const sound = fc.constantFrom(...cheap, scrypt('20101'), argon2('m=8,t=1,p=1'));
    const noise = fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^[$={},019af]{0,3}$/));
    const small = fc.nat(9);
    const text = fc.oneof(
      fc.tuple(fc.constantFrom(...ids), noise).map(([id, rest]) => `{${id}}${rest}`),
      fc
        .tuple(sound, fc.nat(160), fc.nat(3), noise)
        .map(
          ([hash, at, cut, insert]) => hash.slice(0, at % hash.length) + insert + hash.slice((at % hash.length) + cut),
        ),
      fc.tuple(small, small, small).map(([n, r, p]) => scrypt(`${n}0${r}0${p}`)),
      fc.tuple(fc.nat(99), small, small).map(([m, t, p]) => argon2(`m=${m},t=${t},p=${p}`)),
    );
    const property = fc.asyncProperty(text, async (hash) => {
      expect(await encoder.matches('another password', hash)).to.equal(false);
      if (!encoder.canRead(hash)) expect(await encoder.matches('secret', hash)).to.equal(false);
      expect(encoder.upgradeEncoding(hash)).to.be.a('boolean');
    });
    await fc.assert(property, { seed: 6, numRuns: 600 });
  });
});
