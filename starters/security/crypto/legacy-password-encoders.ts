import { HaricotError } from 'haricot';
import { decodeBytes, HashingPasswordEncoder, type StoredHash } from './hashing-password-encoder.js';
import { badOption, checkOptions, wholeOption } from './encoder-options.js';
import { inPool } from './hashing-pool.js';

const DIGEST_BYTES = { MD5: 16, 'SHA-1': 20, 'SHA-256': 32, 'SHA-384': 48, 'SHA-512': 64 };

/** The settings with which the hashes of a `MessageDigestPasswordEncoder` were written. */
export interface MessageDigestPasswordEncoderOptions {
  /** Defaults to 1. */
  iterations?: number;
  /** Defaults to hexadecimal. */
  encodeHashAsBase64?: boolean;
}

/**
 * Reads a plain digest of a password, with an optional `{salt}` in front, so that it can be upgraded. It cannot encode.
 */
export class MessageDigestPasswordEncoder extends HashingPasswordEncoder {
  readonly #iterations: number;
  readonly #encoding: 'hex' | 'base64';

  constructor(
    readonly algorithm: 'MD5' | 'SHA-1' | 'SHA-256' | 'SHA-384' | 'SHA-512',
    options: MessageDigestPasswordEncoderOptions = {},
  ) {
    super();
    if (!Object.hasOwn(DIGEST_BYTES, algorithm)) {
      throw new HaricotError('PASSWORD_ENCODER_OPTION', `"${algorithm}" is not a digest that can be read`, {
        action: `Give one of ${Object.keys(DIGEST_BYTES).join(', ')}.`,
      });
    }
    checkOptions(options);
    this.#iterations = wholeOption('iterations', options.iterations ?? 1, 1);
    this.#encoding = options.encodeHashAsBase64 ? 'base64' : 'hex';
  }

  encode(_raw: string): Promise<string> {
    return rejectEncoding(this.algorithm);
  }

  protected parse(encoded: string): StoredHash | undefined {
    const salt = /^\{[^}]*\}/.exec(encoded)?.[0] ?? '';
    const expected = decodeBytes(encoded.slice(salt.length), this.#encoding);
    if (expected?.length !== DIGEST_BYTES[this.algorithm]) return undefined;
    const digest = this.algorithm.replace('-', '');
    return { expected, derive: (raw) => inPool('digest', digest, Buffer.from(raw + salt), this.#iterations) };
  }
}

/**
 * Reads what Spring stores as `{sha256}`, 1,024 rounds of salted SHA-256, so that it can be upgraded. It cannot encode.
 */
export class StandardPasswordEncoder extends HashingPasswordEncoder {
  readonly #secret: Buffer;

  /** @param secret the one with which the hashes were written, if any */
  constructor(secret = '') {
    super();
    if (typeof secret !== 'string') throw badOption('secret', 'a string');
    this.#secret = Buffer.from(secret);
  }

  encode(_raw: string): Promise<string> {
    return rejectEncoding('SHA-256');
  }

  protected parse(encoded: string): StoredHash | undefined {
    const saltLength = 8;
    const bytes = decodeBytes(encoded, 'hex');
    if (bytes?.length !== saltLength + DIGEST_BYTES['SHA-256']) return undefined;
    const salt = bytes.subarray(0, saltLength);
    return {
      expected: bytes.subarray(saltLength),
      derive: (raw) => inPool('digest', 'sha256', Buffer.concat([salt, this.#secret, Buffer.from(raw)]), 1024),
    };
  }
}

function rejectEncoding(algorithm: string): Promise<never> {
  return Promise.reject(
    new HaricotError('PASSWORD_ENCODER_READ_ONLY', `${algorithm} is too weak for storing new passwords`, {
      action: 'Put this encoder into a DelegatingPasswordEncoder that encodes with bcrypt, scrypt, argon2 or pbkdf2.',
    }),
  );
}
