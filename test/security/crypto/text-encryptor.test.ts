import { expect } from 'chai';
import { TextEncryptor } from 'haricot/security';

describe('TextEncryptor', () => {
  const [oldKey, newKey] = ['o'.repeat(32), 'n'.repeat(32)];
  const encryptor = new TextEncryptor(oldKey);

  it('gives back any text, from a different value each time', () => {
    for (const text of ['', 'Ådä 😀\0']) {
      expect(encryptor.decrypt(encryptor.encrypt(text, 'ada'), 'ada')).to.equal(text);
      expect(encryptor.encrypt(text)).not.to.equal(encryptor.encrypt(text));
    }
  });

  it('reads a stored value, also with a newer key in front', () => {
    expect(
      new TextEncryptor([newKey, oldKey]).decrypt(
        'v1.1MDiQv0A1OBAtT3rg7c1dCS2pHWRDUt92N4vDCsoyi5En-r6GiAHoJN2tOjJGQ',
        'ada',
      ),
    ).to.equal('secret');
  });

  it('gives nothing for another owner, another key or a changed value', () => {
    const stored = encryptor.encrypt('secret', 'ada');
    expect(encryptor.decrypt(stored, 'bob')).to.equal(undefined);
    expect(new TextEncryptor(newKey).decrypt(stored, 'ada')).to.equal(undefined);
    for (const changed of [stored.slice(0, -4), 'v1.', stored.replace('v1', 'v2')])
      expect(encryptor.decrypt(changed, 'ada')).to.equal(undefined);
  });

  it('refuses a short key', () => {
    expect(() => new TextEncryptor('short')).to.throw('at least 32 characters');
  });
});
