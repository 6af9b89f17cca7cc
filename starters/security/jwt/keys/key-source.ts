import { HaricotError, type Awaitable } from 'haricot';
import type { KeyObject } from 'node:crypto';

/** The part of a token's header that chooses among trusted keys. A key or a URL in the header is never used. */
export interface KeyChoice {
  readonly alg: string;
  readonly kid: unknown;
}

/** The keys that a decoder trusts. */
export interface KeySource {
  /** The allowed signature algorithms. */
  readonly algorithms: readonly string[];
  keysFor(choice: KeyChoice): Awaitable<readonly KeyObject[]>;
  /** Called when none of the keys from `keysFor` verifies the signature. */
  renewedKeysFor?(choice: KeyChoice): Promise<readonly KeyObject[]>;
}

export function invalidDecoder(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_JWT_DECODER', `a JwtDecoder cannot be created: ${reason}`, { action });
}
