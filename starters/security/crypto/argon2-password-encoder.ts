import { randomBytes } from 'node:crypto';
import { HaricotError } from 'haricot';
import { decodeBytes, HashingPasswordEncoder, unpadded, type StoredHash } from './hashing-password-encoder.js';
import { checkOptions, wholeOption } from './encoder-options.js';
import { inPool, packagePath } from './hashing-pool.js';
import { checkRawPassword } from './password-encoder.js';

const PACKAGE = '@node-rs/argon2';
const HASH = /^\$argon2(d|i|id)(?:\$v=(16|19))?\$m=(\d+),t=(\d+),p=(\d+)\$([^$]{1,1400})\$([^$]{1,1400})$/;

// The package numbers the variants and versions by their index in these lists.
const VARIANTS = ['d', 'i', 'id'];
const VERSIONS = ['16', '19'];

const MIN_SALT = 8;
const MIN_HASH = 16;
const MAX_LANES = 255;
// Limits on a stored hash's memory and total work, in KiB. The encoder's own settings can raise them.
const MAX_MEMORY = 256 * 2 ** 10;
const MAX_WORK = 4 * 2 ** 20;

/** The settings of an `Argon2PasswordEncoder`. */
export interface Argon2PasswordEncoderOptions {
  /** In bytes; defaults to 16. */
  saltLength?: number;
  /** In bytes; defaults to 32. */
  hashLength?: number;
  /** Defaults to 1. */
  parallelism?: number;
  /** In KiB; defaults to 16,384. */
  memory?: number;
  /** Defaults to 2. */
  iterations?: number;
}

interface Cost {
  memoryCost: number;
  timeCost: number;
  parallelism: number;
}

/** Hashes with Argon2id, in worker threads, and also reads Argon2i and Argon2d. It needs the package `@node-rs/argon2`. */
export class Argon2PasswordEncoder extends HashingPasswordEncoder {
  /** What Spring stores as `{argon2}`. */
  static defaultsForSpringSecurity_v5_2(): Argon2PasswordEncoder {
    return new Argon2PasswordEncoder({ memory: 4096, iterations: 3 });
  }

  /** What Spring stores as `{argon2@SpringSecurity_v5_8}`. */
  static defaultsForSpringSecurity_v5_8(): Argon2PasswordEncoder {
    return new Argon2PasswordEncoder();
  }

  readonly #cost: Cost;
  readonly #saltLength: number;
  readonly #hashLength: number;

  constructor(options: Argon2PasswordEncoderOptions = {}) {
    super();
    checkOptions(options);
    const { saltLength = 16, hashLength = 32, parallelism = 1, memory = 16_384, iterations = 2 } = options;
    this.#saltLength = wholeOption('saltLength', saltLength, MIN_SALT, 1024);
    this.#hashLength = wholeOption('hashLength', hashLength, MIN_HASH, 1024);
    this.#cost = {
      parallelism: wholeOption('parallelism', parallelism, 1, MAX_LANES),
      memoryCost: wholeOption('memory', memory, 8 * parallelism),
      timeCost: wholeOption('iterations', iterations, 1),
    };
  }

  async encode(raw: string): Promise<string> {
    checkRawPassword(raw);
    const { memoryCost, timeCost, parallelism } = this.#cost;
    const salt = randomBytes(this.#saltLength);
    const hash = await argon2(raw, 'id', '19', { ...this.#cost, salt, outputLen: this.#hashLength });
    const tail = [salt, hash].map((bytes) => unpadded(Buffer.from(bytes).toString('base64'))).join('$');
    return `$argon2id$v=19$m=${memoryCost},t=${timeCost},p=${parallelism}$${tail}`;
  }

  protected parse(encoded: string): StoredHash | undefined {
    // A hash with no version is read as Spring reads it: as the current one.
    const [, variant = '', version = '19', m, t, p, saltText, hashText] = HASH.exec(encoded) ?? [];
    const salt = decodeBytes(saltText, 'base64');
    const expected = decodeBytes(hashText, 'base64');
    if (!salt || salt.length < MIN_SALT || !expected || expected.length < MIN_HASH) return undefined;

    const cost = { memoryCost: Number(m), timeCost: Number(t), parallelism: Number(p) };
    if (!this.#allows(cost)) return undefined;
    return {
      expected,
      outdated: cost.memoryCost < this.#cost.memoryCost || cost.timeCost < this.#cost.timeCost,
      derive: (raw) => argon2(raw, variant, version, { ...cost, salt, outputLen: expected.length }),
    };
  }

  #allows({ memoryCost, timeCost, parallelism }: Cost): boolean {
    const own = this.#cost;
    const valid = timeCost >= 1 && parallelism >= 1 && parallelism <= MAX_LANES && memoryCost >= 8 * parallelism;
    return (
      valid &&
      memoryCost <= Math.max(MAX_MEMORY, own.memoryCost) &&
      memoryCost * timeCost <= Math.max(MAX_WORK, own.memoryCost * own.timeCost)
    );
  }
}

async function argon2(
  raw: string,
  variant: string,
  version: string,
  parameters: Cost & { salt: Buffer; outputLen: number },
): Promise<Uint8Array> {
  const path = packagePath(PACKAGE);
  const options = { ...parameters, algorithm: VARIANTS.indexOf(variant), version: VERSIONS.indexOf(version) };
  const hash = path && (await inPool('argon2', raw, options, path));
  if (hash) return hash;
  const problem = path ? 'has no binary that loads on this machine' : 'is not installed';
  throw new HaricotError('MISSING_PACKAGE', `argon2 needs the package "${PACKAGE}", which ${problem}`, {
    action: `Run \`npm install ${PACKAGE}\` where the app runs, and restart it. A bundle must be an ES module to find it.`,
  });
}
