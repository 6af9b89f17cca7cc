import { createHash, timingSafeEqual } from 'node:crypto';

/** Browsers keep no longer cookie. */
const LONGEST_VALUE = 4096;

/** Spring's format: each field form-encoded, joined by colons, in Base64 without padding. */
export function encodeFields(fields: readonly string[]): string {
  const encoded = fields.map((field) => String(new URLSearchParams({ '': field })).slice('='.length));
  return Buffer.from(encoded.join(':')).toString('base64').replaceAll('=', '');
}

/** A value that is not in that format has no fields. */
export function decodeFields(value: string): string[] {
  if (value.length > LONGEST_VALUE || !/^[A-Za-z\d+/]+={0,2}$/.test(value)) return [];
  const fields = Buffer.from(value, 'base64').toString().split(':');
  try {
    const decoded = fields.map((field) => decodeURIComponent(field.replaceAll('+', ' ')));
    // The fields are looked up in databases, and PostgreSQL fails on a NUL.
    return decoded.some((field) => field.includes('\0')) ? [] : decoded;
  } catch {
    return [];
  }
}

/** Takes as long wherever the two differ. */
export function sameSecret(a: string, b: string): boolean {
  return timingSafeEqual(createHash('sha256').update(a).digest(), createHash('sha256').update(b).digest());
}
