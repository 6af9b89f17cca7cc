import { randomBytes } from 'node:crypto';
import { HaricotError } from 'haricot';
import { HashingPasswordEncoder, type StoredHash } from './hashing-password-encoder.js';
import { inPool, packagePath } from './hashing-pool.js';
import { checkRawPassword } from './password-encoder.js';

const HASH = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;
const SALT_END = 29;
const MAX_BYTES = 72;
// This cost takes seconds. Without a limit, one wrong digit in a stored cost could block a worker for days.
const MAX_STORED_COST = 16;

/**
 * Hashes with bcrypt, in worker threads, through the native package `bcrypt` where that is installed. It writes `$2a$`,
 * and reads `$2a$`, `$2b$` and `$2y$`.
 *
 * bcrypt reads 72 bytes of a password, so `encode` rejects a longer one. `matches` compares its first 72 bytes, as
 * Spring does, so that people whose long password was once silently truncated can still log in.
 */
export class BCryptPasswordEncoder extends HashingPasswordEncoder {
  /** @param strength from 4 to 31; each step doubles the work */
  constructor(readonly strength = 10) {
    super();
    if (!Number.isInteger(strength) || strength < 4 || strength > 31) {
      throw new HaricotError('BCRYPT_STRENGTH', `${String(strength)} is not a bcrypt strength`, {
        action: 'Give a whole number from 4 to 31, or none for 10.',
      });
    }
  }

  async encode(raw: string): Promise<string> {
    checkRawPassword(raw);
    if (Buffer.byteLength(raw) > MAX_BYTES) {
      throw new HaricotError(
        'PASSWORD_TOO_LONG',
        `the password is longer than the ${MAX_BYTES} bytes that bcrypt reads`,
        {
          action: `Ask for a shorter one: check Buffer.byteLength(password) <= ${MAX_BYTES} before you encode it.`,
        },
      );
    }
    const { encodeBase64 } = await import('bcryptjs');
    return bcrypt(raw, `$2a$${String(this.strength).padStart(2, '0')}$${encodeBase64(randomBytes(16), 16)}`);
  }

  protected parse(encoded: string): StoredHash | undefined {
    const cost = Number(HASH.exec(encoded)?.[1] ?? Infinity);
    if (cost > Math.max(MAX_STORED_COST, this.strength)) return undefined;
    return {
      expected: Buffer.from(encoded),
      derive: async (raw) => Buffer.from(await bcrypt(raw, encoded.slice(0, SALT_END))),
      outdated: cost < this.strength,
    };
  }
}

// The two packages must agree. The native one lacks $2y$, wraps a long $2a$ password around, and replaces lone
// surrogates, so both get $2b$, which is the same function, and a short, well-formed password.
async function bcrypt(raw: string, salt: string): Promise<string> {
  const password = Buffer.from(raw.slice(0, MAX_BYTES + 1)).toString();
  const packages = ['bcrypt', 'bcryptjs'].flatMap((name) => packagePath(name) ?? []);
  const hash = await inPool('bcrypt', password, `$2b$${salt.slice(4)}`, packages);
  return salt.slice(0, 4) + hash.slice(4);
}
