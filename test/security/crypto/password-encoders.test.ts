import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import { BCryptPasswordEncoder } from '../../../starters/security/crypto/bcrypt-password-encoder.js';
import { DelegatingPasswordEncoder } from '../../../starters/security/crypto/delegating-password-encoder.js';
import { NoOpPasswordEncoder } from '../../../starters/security/crypto/no-op-password-encoder.js';
import { PasswordEncoderFactories } from '../../../starters/security/crypto/password-encoder-factories.js';

// Written by Spring Security, for the password "secret".
const SPRING = '$2a$04$jF2vKUztTdG93VtwF0gKxuilQCuqG1pLkDqwcI1vtlB2h4x32GBuK';

describe('BCryptPasswordEncoder', () => {
  const encoder = new BCryptPasswordEncoder(4);

  it('writes $2a$ with its strength and a new salt each time', async () => {
    const hash = await encoder.encode('secret');
    expect(hash).to.match(/^\$2a\$04\$.{53}$/);
    expect(await encoder.encode('secret')).not.to.equal(hash);
    expect(await encoder.matches('secret', hash)).to.equal(true);
    expect(await encoder.matches('Secret', hash)).to.equal(false);
  });

  it("reads Spring's hashes as $2a$, $2b$ and $2y$, and in any script", async () => {
    for (const version of 'aby')
      expect(await encoder.matches('secret', `$2${version}${SPRING.slice(3)}`)).to.equal(true);
    const hash = '$2a$04$/pTLlhqRQR1xYUlPY4Kh4ORVFxwbeSRqaKTULe3.9gY12lQYY5HNq';
    expect(await encoder.matches(' pä:ss{wörd} 密码🔑 ', hash)).to.equal(true);
  });

  it('neither reads nor matches a damaged hash', async () => {
    const damaged = [SPRING.slice(0, 50), `${SPRING}\n`, SPRING.replace('04', '03'), SPRING.replace('04', '32')];
    for (const hash of [...damaged, 'secret', '', null, undefined]) {
      expect(encoder.canRead(hash)).to.equal(false);
      expect(encoder.upgradeEncoding(hash)).to.equal(false);
      expect(await encoder.matches('secret', hash)).to.equal(false);
    }
  });

  it('refuses to encode more than 72 bytes, and compares the first 72 at a login', async () => {
    await rejects(encoder.encode('x'.repeat(73)), { code: 'PASSWORD_TOO_LONG' });
    await rejects(encoder.encode('é'.repeat(37)), { code: 'PASSWORD_TOO_LONG' });
    expect(await encoder.matches('x'.repeat(100), await encoder.encode('x'.repeat(72)))).to.equal(true);
    expect(await encoder.matches('x'.repeat(100_000), SPRING)).to.equal(false);
  });

  it('rejects a password that is not a string, and a strength out of range', async () => {
    await rejects(encoder.encode(undefined), { code: 'PASSWORD_NOT_A_STRING' });
    expect(await encoder.matches(['secret'], SPRING)).to.equal(false);
    for (const strength of [3, 32, 4.5, NaN]) expect(() => new BCryptPasswordEncoder(strength)).to.throw('4 to 31');
  });

  it('upgrades weaker hashes only', () => {
    expect(new BCryptPasswordEncoder().upgradeEncoding(SPRING)).to.equal(true);
    expect(encoder.upgradeEncoding(SPRING)).to.equal(false);
    expect(encoder.upgradeEncoding(SPRING.replace('04', '12'))).to.equal(false);
  });
});

describe('NoOpPasswordEncoder', () => {
  it('matches the same text only, and never an empty one', () => {
    const encoder = new NoOpPasswordEncoder();
    expect(encoder.matches('secret', encoder.encode('secret'))).to.equal(true);
    for (const [raw, stored] of [
      ['secre', 'secret'],
      ['\ud800', '\ud801'],
      ['', ''],
      ['null', null],
    ]) {
      expect(encoder.matches(raw, stored)).to.equal(false);
    }
  });
});

describe('DelegatingPasswordEncoder', () => {
  const encoder = PasswordEncoderFactories.createDelegatingPasswordEncoder();

  it('writes {bcrypt}, and reads by id', async () => {
    const hash = await encoder.encode('secret');
    expect(hash).to.match(/^\{bcrypt\}\$2a\$10\$/);
    for (const stored of [hash, '{noop}secret']) expect(await encoder.matches('secret', stored)).to.equal(true);
    expect([hash, `{bcrypt}${SPRING}`, '{noop}a'].map((h) => encoder.upgradeEncoding(h))).to.eql([false, true, true]);
  });

  it('never falls back to a plain comparison', async () => {
    for (const stored of ['secret', SPRING, '{bcrypt}secret', '{bcrypt', '{}secret', '{constructor}secret', '', null]) {
      expect(encoder.canRead(stored)).to.equal(false);
      expect(await encoder.matches('secret', stored)).to.equal(false);
      expect(await encoder.matches(stored, stored)).to.equal(false);
    }
  });

  it('reads and upgrades hashes without an id when it has a default for them', async () => {
    const bcrypt = new BCryptPasswordEncoder(4);
    const lenient = new DelegatingPasswordEncoder('bcrypt', { bcrypt }, { defaultPasswordEncoderForMatches: bcrypt });
    expect(await lenient.matches('secret', SPRING)).to.equal(true);
    expect(lenient.upgradeEncoding(SPRING)).to.equal(true);
  });

  it('rejects an unknown id and one in braces', () => {
    const noop = new NoOpPasswordEncoder();
    expect(() => new DelegatingPasswordEncoder('bcrypt', { noop })).to.throw('no encoder with the id "bcrypt"');
    expect(() => new DelegatingPasswordEncoder('{noop}', { '{noop}': noop })).to.throw('brace');
  });
});
