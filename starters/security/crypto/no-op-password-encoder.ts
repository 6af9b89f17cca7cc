import { createHash, timingSafeEqual } from 'node:crypto';
import { checkRawPassword, PasswordEncoder, type EncodedPassword } from './password-encoder.js';

/** Stores passwords as plain text: for samples and tests only. An empty stored password matches nothing. */
export class NoOpPasswordEncoder extends PasswordEncoder {
  encode(raw: string): string {
    checkRawPassword(raw);
    return raw;
  }

  matches(raw: string, encoded: EncodedPassword): boolean {
    return typeof raw === 'string' && this.canRead(encoded) && timingSafeEqual(digest(raw), digest(encoded));
  }

  override canRead(encoded: EncodedPassword): encoded is string {
    return typeof encoded === 'string' && encoded !== '';
  }
}

// Digests have equal lengths, as timingSafeEqual requires. UTF-8 would make all lone surrogates equal.
function digest(text: string): Buffer {
  return createHash('sha256').update(text, 'utf16le').digest();
}
