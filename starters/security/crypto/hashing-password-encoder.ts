import { timingSafeEqual } from 'node:crypto';
import { onBehalfOf } from './hashing-pool.js';
import { PasswordCheck } from './password-check.js';
import { PasswordEncoder, type EncodedPassword } from './password-encoder.js';

/** A parsed stored hash. */
export interface StoredHash {
  expected: Uint8Array;
  /** Hashes a password with the stored salt and parameters. */
  derive(raw: string): Promise<Uint8Array>;
  /** Whether it is weaker than what the encoder writes. */
  outdated?: boolean;
}

/** Checks a password by hashing it as the stored one was hashed. A subclass supplies the format. */
export abstract class HashingPasswordEncoder extends PasswordEncoder {
  /** Returns `undefined` if the text is malformed, or its parameters need too much memory or time. */
  protected abstract parse(encoded: string): StoredHash | undefined;

  matches(raw: string, encoded: EncodedPassword): Promise<boolean> {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it only marks a stack frame
    return PasswordCheck.of(this.#matches(raw, encoded), HashingPasswordEncoder.prototype.matches);
  }

  async #matches(raw: string, encoded: EncodedPassword): Promise<boolean> {
    const stored = this.#read(encoded);
    if (typeof raw !== 'string' || !stored) return false;
    const derived = await onBehalfOf(PasswordCheck.requester(), () => stored.derive(raw));
    return timingSafeEqual(derived, stored.expected);
  }

  override upgradeEncoding(encoded: EncodedPassword): boolean {
    return this.#read(encoded)?.outdated ?? false;
  }

  override canRead(encoded: EncodedPassword): boolean {
    return this.#read(encoded) !== undefined;
  }

  #read(encoded: EncodedPassword): StoredHash | undefined {
    return typeof encoded === 'string' ? this.parse(encoded) : undefined;
  }
}

/** Decodes strictly, and returns `undefined` for malformed text. `Buffer.from` alone would skip invalid characters. */
export function decodeBytes(text: string | undefined, encoding: 'hex' | 'base64'): Buffer | undefined {
  if (!text) return undefined;
  const bytes = Buffer.from(text, encoding);
  const spelled = bytes.toString(encoding);
  const exact = encoding === 'hex' ? spelled === text.toLowerCase() : spelled === text || unpadded(spelled) === text;
  return exact ? bytes : undefined;
}

/** Base64 without its final `=` signs. */
export function unpadded(base64: string): string {
  return base64.replace(/={1,2}$/, '');
}
