import { constants, createHmac, hash, timingSafeEqual, verify, type KeyObject } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** How many tokens each of the cache's two generations holds. */
export const GENERATION_SIZE = 5000;

/** What a signature is checked with. */
export interface SignedToken {
  readonly text: string;
  readonly signature: Buffer;
}

/**
 * Verifies signatures, and remembers which key has verified a token. It holds a SHA-256 digest of the whole token, so
 * every entry has the same small size, and none can be used as a token.
 */
export class SignatureCache {
  #current = new Map<string, KeyObject>();
  #previous = new Map<string, KeyObject>();

  /** Whether one of `keys` has signed the token. They must be the keys trusted at this moment, and must fit `alg`. */
  async isSigned(token: SignedToken, alg: string, keys: readonly KeyObject[]): Promise<boolean> {
    const digest = hash('sha256', token.text, 'base64');
    const recent = this.#current.get(digest);
    const known = recent ?? this.#previous.get(digest);
    const signer = known && keys.includes(known) ? known : await findSigner(keys, alg, token);
    if (signer && signer !== recent) this.#remember(digest, signer);
    return signer !== undefined;
  }

  /** Tokens that have gone unused for a generation are dropped together, which costs a flood of new ones nothing. */
  #remember(digest: string, signer: KeyObject): void {
    if (this.#current.size >= GENERATION_SIZE) {
      this.#previous = this.#current;
      this.#current = new Map();
    }
    this.#current.set(digest, signer);
  }
}

/** A token without a `kid` is tried with every key, so other requests get a turn in between. */
async function findSigner(keys: readonly KeyObject[], alg: string, token: SignedToken): Promise<KeyObject | undefined> {
  for (const key of keys) {
    if (key !== keys[0]) await nextTurn();
    if (verifies(key, alg, token)) return key;
  }
  return undefined;
}

/** RFC 7518, section 3, and RFC 8037. It is synchronous, as a trip through the thread pool costs more than RSA does. */
function verifies(key: KeyObject, alg: string, { text, signature }: SignedToken): boolean {
  const data = Buffer.from(text.slice(0, text.lastIndexOf('.')), 'latin1');
  const digest = `sha${alg.slice(2)}`;
  try {
    switch (alg.slice(0, 2)) {
      case 'HS':
        return timingSafeEqual(createHmac(digest, key).update(data).digest(), signature);
      case 'RS':
        return verify(digest, data, key, signature);
      case 'PS': {
        const { RSA_PKCS1_PSS_PADDING: padding, RSA_PSS_SALTLEN_DIGEST: saltLength } = constants;
        return verify(digest, data, { key, padding, saltLength }, signature);
      }
      case 'ES':
        return verify(digest, data, { key, dsaEncoding: 'ieee-p1363' }, signature);
      case 'Ed':
        return verify(null, data, key, signature);
      default:
        return false;
    }
  } catch {
    // The signature has the wrong length.
    return false;
  }
}
