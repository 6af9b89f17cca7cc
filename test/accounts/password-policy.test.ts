import { expect } from 'chai';
import fc from 'fast-check';
import { BCryptPasswordEncoder } from 'haricot/security';
import { encodeNewPassword, NistPasswordPolicy } from '../../starters/accounts/password-policy.js';

const email = 'ada.lovelace@example.com';
const policy = new NistPasswordPolicy();
const check = (password: string) => policy.check(password, { email });

describe('the default PasswordPolicy', () => {
  it('accepts long passwords of any composition', () => {
    for (const password of [
      'correct horse battery staple',
      'my new password for the notes app',
      'a brand new password',
      'another password 123',
      'ada likes long walks',
      '739105826401937',
      '春はあけぼのやうやう白くなりゆく山ぎは',
    ]) {
      expect(check(password), password).to.equal(undefined);
    }
  });

  it('accepts what a password manager generates', () => {
    const generated = fc
      .uint8Array({ minLength: 12, maxLength: 48 })
      .map((bytes) => Buffer.from(bytes).toString('base64'));
    fc.assert(
      fc.property(fc.noBias(generated), (password) => check(password) === undefined),
      { seed: 18, numRuns: 500 },
    );
  });

  it('counts code points', () => {
    const faces = [...'😀🐍🌍🚀🎲🍋🔑🧭🐙🌵🎻🧊🪁🦉🍄'];
    expect(check(faces.slice(1).join(''))).to.include('at least 15');
    expect(check(faces.join(''))).to.equal(undefined);
    expect(check('x'.repeat(257))).to.include('at most 256');
  });

  it('rejects common, repetitive and sequential passwords', () => {
    for (const password of [
      ...['passwordpassword', 'Password12345678!', 'P@ssw0rd P@ssw0rd', 'iloveyouiloveyou', 'administrator123'],
      ...['a'.repeat(15), ' '.repeat(20), 'xy'.repeat(9), 'hellohellohello', '😀'.repeat(15), '🐍🌍🚀'.repeat(5)],
      ...['123456789012345', 'abcdefghijklmnop', 'zyxwvutsrqponml', 'qwertyuiopasdfgh', '1q2w3e4r5t6y7u8i'],
    ]) {
      expect(check(password), password).to.include('too easy to guess');
    }
  });

  it('rejects the address and its derivatives', () => {
    for (const password of [email, email.toUpperCase(), `${email}1!`, 'AdaLovelace12345']) {
      expect(check(password), password).to.include('e-mail address');
    }
  });

  it('takes another minimum and further words', () => {
    const custom = new NistPasswordPolicy({ minLength: 8, words: ['Haricot Notes'] });
    expect(custom.check('tulip fox', { email })).to.equal(undefined);
    expect(custom.check('haricotnotes1', { email })).to.include('too easy');
    expect(() => new NistPasswordPolicy({ minLength: 7 })).to.throw('minimum length');
  });

  it('reports a password that is too long for bcrypt as a problem', async () => {
    const encoder = new BCryptPasswordEncoder(4);
    const encode = (password) => encodeNewPassword(password, email, policy, encoder);
    const longest = 'correct horse battery staple'.padEnd(72, '!');
    expect(await encoder.matches(longest, (await encode(longest)).passwordHash)).to.equal(true);
    expect((await encode(`${longest.slice(1)}é`)).problem).to.include('too long');
    expect((await encode([longest])).problem).to.equal('Enter a password.');
  });
});
