import { createPublicKey, hash, type KeyObject } from 'node:crypto';
import type { Awaitable } from 'haricot';
import { invalidEncoder } from './jwt-encoder-properties.js';

/** A key, with the `kid` and `alg` headers of its tokens. */
export interface JwtKey {
  readonly kid: string;
  readonly alg: string;
  readonly key: KeyObject;
}

/** The keys with which the app signs tokens, and which it publishes. */
export abstract class JwtSigningKeys {
  /** The private key for a new token. */
  abstract signingKey(): Awaitable<JwtKey>;
  /** The public keys whose tokens are valid. */
  abstract verificationKeys(): Awaitable<readonly JwtKey[]>;
  /** Signs with another key from now on. Earlier tokens work until they expire. */
  abstract rotate(): Awaitable<void>;
  /** Withdraws a key, and with it all its tokens. Returns whether there was such a key. */
  abstract retire(kid: string): Awaitable<boolean>;
}

const BY_CURVE: Record<string, string> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' };

/** The `kid` is a hash of the public key, so that every process gives a key the same one. */
export function jwtKeyOf(key: KeyObject): JwtKey {
  const { modulusLength = 0, namedCurve = '' } = key.asymmetricKeyDetails ?? {};
  const isRsa = key.asymmetricKeyType === 'rsa' && modulusLength >= 2048;
  const alg = isRsa ? 'RS256' : key.asymmetricKeyType === 'ed25519' ? 'EdDSA' : BY_CURVE[namedCurve];
  if (!alg) {
    throw invalidEncoder(
      'a signing key is too short, or of an unknown kind',
      'Use RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519.',
    );
  }
  return { kid: hash('sha256', publicPart(key).export({ type: 'spki', format: 'der' }), 'base64url'), alg, key };
}

export function publicPart(key: KeyObject): KeyObject {
  return key.type === 'public' ? key : createPublicKey(key);
}
