import { domainToASCII } from 'node:url';
import { expect } from 'chai';
import fc from 'fast-check';
import addressparser from 'nodemailer/lib/addressparser';
import MailComposer from 'nodemailer/lib/mail-composer';
import { normalizeAddress } from '../../starters/accounts/address.js';
import { isPlainAddress } from '../../starters/mail/mail-sender.js';

const LONGEST = `${'a'.repeat(64)}@${'b'.repeat(63)}.${'c'.repeat(63)}.${'d'.repeat(61)}`;

describe('normalizeAddress', () => {
  it('gives the spellings of an address one form', () => {
    for (const [typed, normalized] of [
      [' Ada@Example.COM\t', 'ada@example.com'],
      ["O'Brien+notes@example.com", "o'brien+notes@example.com"],
      ['RENE\u0301@example.com', 'ren\u00e9@example.com'],
      ['ada@BÜCHER.example', 'ada@xn--bcher-kva.example'],
      ['ada@localhost', 'ada@localhost'],
      [LONGEST, LONGEST],
    ]) {
      expect(normalizeAddress(typed)).to.equal(normalized);
    }
  });

  it("never turns a look-alike into another person's address", () => {
    for (const typed of ['mi\u212Ae@kiss.example', 'mıke@kiss.example', 'mİke@kiss.example', 'ｍike@kiss.example']) {
      expect(normalizeAddress(typed), typed).not.to.equal('mike@kiss.example');
    }
    for (const host of ['\u212Aiss', 'kıss', 'kiß', 'kiẞ', 'kiſs', 'ki\u00ADss', 'k\u0456ss', 'k%69ss']) {
      expect(normalizeAddress(`mike@${host}.example`), host).not.to.equal('mike@kiss.example');
    }
  });

  it('refuses anything but one plain address', () => {
    for (const typed of [
      ...[undefined, 7, ['a@example.com'], '', 'ada', '@example.com', 'ada@', 'a@b@example.com', `${LONGEST}d`],
      ...['a@example.com,b@example.com', 'a@example.com b@example.com', 'a;b@example.com', 'team:a@example.com;'],
      ...['Ada <a@example.com>', '"a b"@example.com', 'a(b)@example.com', '=?utf-8?q?b=40c?=@example.com'],
      ...[
        'a@example.com\r\nBcc: b',
        'a\n@example.com',
        'a\0@example.com',
        'a\u200B@example.com',
        'a\ud800@example.com',
      ],
      ...['a..b@example.com', 'a@example.com.', 'a@example.com/b', 'a@[127.0.0.1]', 'a@0x7f.1', 'a%b.org@example.com'],
    ]) {
      expect(normalizeAddress(typed), JSON.stringify(typed)).to.equal(undefined);
    }
  });

  it('accepts only what nodemailer reads as that one recipient', () => {
    const unit = fc.oneof(
      { weight: 12, arbitrary: fc.constantFrom(...'abIK09.-éÉßẞıİΣς\u0301\u212A例') },
      { weight: 3, arbitrary: fc.string({ unit: 'binary-ascii', minLength: 1, maxLength: 1 }) },
      { weight: 1, arbitrary: fc.integer({ min: 0x80, max: 0x1ffff }).map((code) => String.fromCodePoint(code)) },
    );
    const part = fc.string({ unit, minLength: 1, maxLength: 5 });
    let accepted = 0;
    fc.assert(
      fc.property(part, part, (local, host) => {
        const address = normalizeAddress(`${local}@${host}.example`);
        if (address === undefined) return;
        accepted++;
        expect(normalizeAddress(address)).to.equal(address);
        expect(isPlainAddress(address)).to.equal(true);
        expect(addressparser(address)).to.deep.equal([{ name: '', address }]);
        const { to } = new MailComposer({ to: address }).compile().getEnvelope();
        expect(to.map((each) => each.replace(/[^@]+$/, domainToASCII))).to.deep.equal([address]);
      }),
      { seed: 18, numRuns: 3000 },
    );
    expect(accepted).to.be.above(300);
  });
});
