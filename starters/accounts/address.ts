import { domainToASCII } from 'node:url';

/** The longest address that SMTP carries, in bytes (RFC 5321). */
export const MAX_ADDRESS_LENGTH = 254;
const MAX_LOCAL_LENGTH = 64;

// RFC 5322's atom, with the letters of RFC 6531, but without "%" and "!", which some servers read as a route.
const ATOM = /^[\p{L}\p{M}\p{N}#$&'*+/=?^_`{|}~-]+$/u;
const DOMAIN = /^[\p{L}\p{M}\p{N}.-]+$/u;
const LABEL = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u;
const ENCODED_WORD = /=\?.*\?=/;

/**
 * The one spelling under which an e-mail address is stored, compared and mailed: trimmed, in lower case and NFC, with
 * its domain in ASCII. Returns undefined for anything but a single plain address.
 *
 * @example
 * ```ts
 * normalizeAddress(' Ada@Example.com '); // 'ada@example.com'
 * normalizeAddress('Ada <ada@example.com>'); // undefined
 * ```
 */
export function normalizeAddress(input: unknown): string | undefined {
  if (typeof input !== 'string' || input.length > 4 * MAX_ADDRESS_LENGTH) return undefined;
  const typed = input.trim();
  if (INVISIBLE.test(typed) || [...typed].some(imitatesAscii)) return undefined;
  const [name = '', host = '', ...rest] = typed.split('@');
  const local = name.normalize('NFC').toLowerCase().normalize('NFC');
  // Versions of Node disagree on whether a capital sharp s is "ß" or "ss", which are different domains.
  const domain = DOMAIN.test(host) ? domainToASCII(host.replaceAll('ẞ', 'ß')) : '';
  const address = `${local}@${domain}`;
  const valid = rest.length === 0 && isLocalPart(local) && isDomain(domain);
  return valid && Buffer.byteLength(address) <= MAX_ADDRESS_LENGTH ? address : undefined;
}

/** The Kelvin sign, full-width letters and their like, which some systems turn into ASCII and others do not. */
function imitatesAscii(character: string): boolean {
  return character > '\x7f' && /[ -~]/.test(character.normalize('NFKC').toLowerCase());
}

function isLocalPart(local: string): boolean {
  if (Buffer.byteLength(local) > MAX_LOCAL_LENGTH || ENCODED_WORD.test(local)) return false;
  return local.split('.').every((atom) => ATOM.test(atom));
}

/** A name that ends in a number is an IP address. */
function isDomain(domain: string): boolean {
  return domain.split('.').every((label) => LABEL.test(label)) && !/(^|\.)\d+$/.test(domain);
}
