import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { HaricotError } from 'haricot';

const VERSION = 'v1.';
const SHORTEST_KEY = 32;
const SALT_BYTES = 24;
const TAG_BYTES = 16;

/**
 * Encrypts secrets that are stored, with AES-256-GCM. The stored form is `v1.` and then, in base64url, a random salt, the
 * ciphertext and the tag. HKDF-SHA256 derives each value's own key and nonce from the salt.
 *
 * @example
 * ```ts
 * const encryptor = new TextEncryptor([newKey, oldKey]);
 * const stored = encryptor.encrypt(secret, `totp:${username}`);
 * ```
 */
export class TextEncryptor {
  readonly #keys: readonly string[];

  /** @param keys long random texts. The first encrypts, and the others only decrypt, which lets you replace a key. */
  constructor(keys: string | readonly string[]) {
    this.#keys = [keys].flat();
    if (this.#keys.length === 0 || this.#keys.some((key) => typeof key !== 'string' || key.length < SHORTEST_KEY)) {
      throw new HaricotError('INVALID_ENCRYPTION_KEY', `an encryption key needs at least ${SHORTEST_KEY} characters`, {
        action: 'Generate one with `openssl rand -base64 32`, and keep it outside the database.',
      });
    }
  }

  /** @param owner whose value it is. The value decrypts only for the same owner, so it cannot be copied to another row. */
  encrypt(text: string, owner = ''): string {
    const salt = randomBytes(SALT_BYTES);
    const cipher = createCipheriv('aes-256-gcm', ...derive(this.#keys[0]!, salt)).setAAD(Buffer.from(owner));
    return (
      VERSION + Buffer.concat([salt, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString('base64url')
    );
  }

  /** `undefined` if no key fits, or if the value was changed or has another owner. */
  decrypt(stored: string, owner = ''): string | undefined {
    const bytes = Buffer.from(stored.slice(VERSION.length), 'base64url');
    if (!stored.startsWith(VERSION) || bytes.length < SALT_BYTES + TAG_BYTES) return undefined;
    for (const key of this.#keys) {
      const decipher = createDecipheriv('aes-256-gcm', ...derive(key, bytes.subarray(0, SALT_BYTES)));
      decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(-TAG_BYTES));
      try {
        return Buffer.concat([decipher.update(bytes.subarray(SALT_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      } catch {
        // The next key may fit.
      }
    }
    return undefined;
  }
}

function derive(secret: string, salt: Buffer): [key: Buffer, nonce: Buffer] {
  const bytes = Buffer.from(hkdfSync('sha256', secret, salt, 'haricot.TextEncryptor', 32 + 12));
  return [bytes.subarray(0, 32), bytes.subarray(32)];
}
