import { randomBytes } from 'node:crypto';
import { decodeBytes, HashingPasswordEncoder, type StoredHash } from './hashing-password-encoder.js';
import { badOption, checkOptions, wholeOption } from './encoder-options.js';
import { inPool } from './hashing-pool.js';
import { checkRawPassword } from './password-encoder.js';

const ALGORITHMS = {
  PBKDF2WithHmacSHA1: { digest: 'sha1', bits: 160 },
  PBKDF2WithHmacSHA256: { digest: 'sha256', bits: 256 },
  PBKDF2WithHmacSHA512: { digest: 'sha512', bits: 512 },
};

/**
 * The settings of a `Pbkdf2PasswordEncoder`. A hash does not record them, so they must match those it was created with.
 */
export interface Pbkdf2PasswordEncoderOptions {
  /** Appended to every salt, and not stored. Empty by default. */
  secret?: string;
  /** In bytes; defaults to 16. */
  saltLength?: number;
  /** Defaults to 310,000. */
  iterations?: number;
  /** Defaults to `PBKDF2WithHmacSHA256`. */
  algorithm?: 'PBKDF2WithHmacSHA1' | 'PBKDF2WithHmacSHA256' | 'PBKDF2WithHmacSHA512';
  /** In bits; defaults to the algorithm's own width. */
  hashWidth?: number;
  /** Defaults to hexadecimal. */
  encodeHashAsBase64?: boolean;
}

/** Hashes with PBKDF2, in worker threads, and stores the salt followed by the hash. */
export class Pbkdf2PasswordEncoder extends HashingPasswordEncoder {
  /** What Spring stores as `{pbkdf2}`. */
  static defaultsForSpringSecurity_v5_5(): Pbkdf2PasswordEncoder {
    const algorithm = 'PBKDF2WithHmacSHA1';
    return new Pbkdf2PasswordEncoder({ algorithm, saltLength: 8, iterations: 185_000, hashWidth: 256 });
  }

  /** What Spring stores as `{pbkdf2@SpringSecurity_v5_8}`. */
  static defaultsForSpringSecurity_v5_8(): Pbkdf2PasswordEncoder {
    return new Pbkdf2PasswordEncoder();
  }

  readonly #secret: Buffer;
  readonly #saltLength: number;
  readonly #iterations: number;
  readonly #digest: string;
  readonly #hashLength: number;
  readonly #encoding: 'hex' | 'base64';

  constructor(options: Pbkdf2PasswordEncoderOptions = {}) {
    super();
    checkOptions(options);
    const { secret = '', saltLength = 16, iterations = 310_000, algorithm = 'PBKDF2WithHmacSHA256' } = options;
    if (typeof secret !== 'string') throw badOption('secret', 'a string');
    if (!Object.hasOwn(ALGORITHMS, algorithm)) {
      throw badOption('algorithm', `one of ${Object.keys(ALGORITHMS).join(', ')}`);
    }
    const { digest, bits } = ALGORITHMS[algorithm];
    this.#secret = Buffer.from(secret);
    this.#saltLength = wholeOption('saltLength', saltLength, 1, 1024);
    this.#iterations = wholeOption('iterations', iterations, 1);
    this.#digest = digest;
    this.#hashLength = Math.floor(wholeOption('hashWidth', options.hashWidth ?? bits, 64, 8192) / 8);
    this.#encoding = options.encodeHashAsBase64 ? 'base64' : 'hex';
  }

  async encode(raw: string): Promise<string> {
    checkRawPassword(raw);
    const salt = randomBytes(this.#saltLength);
    return Buffer.concat([salt, await this.#derive(raw, salt)]).toString(this.#encoding);
  }

  protected parse(encoded: string): StoredHash | undefined {
    const bytes = decodeBytes(encoded, this.#encoding);
    if (bytes?.length !== this.#saltLength + this.#hashLength) return undefined;
    const salt = bytes.subarray(0, this.#saltLength);
    return { expected: bytes.subarray(this.#saltLength), derive: (raw) => this.#derive(raw, salt) };
  }

  #derive(raw: string, salt: Buffer): Promise<Uint8Array> {
    return inPool('pbkdf2', raw, Buffer.concat([salt, this.#secret]), this.#iterations, this.#hashLength, this.#digest);
  }
}
