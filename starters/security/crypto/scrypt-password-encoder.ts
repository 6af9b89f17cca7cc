import { randomBytes } from 'node:crypto';
import { decodeBytes, HashingPasswordEncoder, type StoredHash } from './hashing-password-encoder.js';
import { badOption, checkOptions, wholeOption } from './encoder-options.js';
import { inPool } from './hashing-pool.js';
import { checkRawPassword } from './password-encoder.js';

// The hexadecimal number packs log2(N) above one byte each for r and p.
const HASH = /^\$([\da-fA-F]{5,6})\$([^$]{1,1400})\$([^$]+)$/;

// Limits on a stored hash's memory and total work, in bytes. The encoder's own settings can raise them.
const MAX_MEMORY = 256 * 2 ** 20;
const MAX_WORK = 2 ** 30;

/** The settings of an `SCryptPasswordEncoder`. */
export interface SCryptPasswordEncoderOptions {
  /** scrypt's N, a power of two; defaults to 65,536. */
  cpuCost?: number;
  /** scrypt's r; defaults to 8. */
  memoryCost?: number;
  /** scrypt's p; defaults to 1. */
  parallelization?: number;
  /** In bytes; defaults to 32. Only hashes of this length are read. */
  keyLength?: number;
  /** In bytes; defaults to 16. */
  saltLength?: number;
}

interface Cost {
  N: number;
  r: number;
  p: number;
}

/** Hashes with scrypt, in worker threads, and stores `$parameters$salt$hash`. */
export class SCryptPasswordEncoder extends HashingPasswordEncoder {
  /** What Spring stores as `{scrypt}`. */
  static defaultsForSpringSecurity_v4_1(): SCryptPasswordEncoder {
    return new SCryptPasswordEncoder({ cpuCost: 16_384, saltLength: 64 });
  }

  /** What Spring stores as `{scrypt@SpringSecurity_v5_8}`. */
  static defaultsForSpringSecurity_v5_8(): SCryptPasswordEncoder {
    return new SCryptPasswordEncoder();
  }

  readonly #cost: Cost;
  readonly #keyLength: number;
  readonly #saltLength: number;

  constructor(options: SCryptPasswordEncoderOptions = {}) {
    super();
    checkOptions(options);
    const { cpuCost = 65_536, memoryCost = 8, parallelization = 1, keyLength = 32, saltLength = 16 } = options;
    this.#cost = {
      N: wholeOption('cpuCost', cpuCost, 2),
      r: wholeOption('memoryCost', memoryCost, 1, 255),
      p: wholeOption('parallelization', parallelization, 1, 255),
    };
    if (!isValid(this.#cost)) throw badOption('cpuCost', 'a power of two (below 65536 where memoryCost is 1)');
    this.#keyLength = wholeOption('keyLength', keyLength, 8, 1024);
    this.#saltLength = wholeOption('saltLength', saltLength, 1, 1024);
  }

  async encode(raw: string): Promise<string> {
    checkRawPassword(raw);
    const { N, r, p } = this.#cost;
    const salt = randomBytes(this.#saltLength);
    const hash = Buffer.from(await this.#derive(raw, salt, this.#cost));
    const packed = (Math.log2(N) << 16) | (r << 8) | p;
    return `$${packed.toString(16)}$${salt.toString('base64')}$${hash.toString('base64')}`;
  }

  protected parse(encoded: string): StoredHash | undefined {
    const [, parameters = '', saltText, hashText] = HASH.exec(encoded) ?? [];
    const salt = decodeBytes(saltText, 'base64');
    const expected = decodeBytes(hashText, 'base64');
    if (!salt || expected?.length !== this.#keyLength) return undefined;

    const packed = parseInt(parameters, 16);
    const cost = { N: 2 ** (packed >> 16), r: (packed >> 8) & 0xff, p: packed & 0xff };
    const own = this.#cost;
    if (!isValid(cost) || memoryOf(cost) > Math.max(MAX_MEMORY, memoryOf(own))) return undefined;
    if (memoryOf(cost) * cost.p > Math.max(MAX_WORK, memoryOf(own) * own.p)) return undefined;

    const outdated = cost.N < own.N || cost.r < own.r || cost.p < own.p;
    return { expected, outdated, derive: (raw) => this.#derive(raw, salt, cost) };
  }

  #derive(raw: string, salt: Buffer, { N, r, p }: Cost): Promise<Uint8Array> {
    return inPool('scrypt', raw, salt, this.#keyLength, { N, r, p, maxmem: 128 * r * (N + p + 2) });
  }
}

// The conditions of RFC 7914.
function isValid({ N, r, p }: Cost): boolean {
  return N > 1 && Number.isInteger(Math.log2(N)) && N < 2 ** (16 * r) && p > 0;
}

function memoryOf({ N, r }: Cost): number {
  return 128 * N * r;
}
