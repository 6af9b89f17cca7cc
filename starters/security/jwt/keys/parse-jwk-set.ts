import { createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { algorithmsOf } from './algorithms.js';

/** Each key in a set can cost one signature verification. */
const MAX_KEYS = 100;

export interface PublishedKey {
  readonly kid: unknown;
  readonly algorithms: readonly string[];
  readonly key: KeyObject;
}

/** The public keys that are meant for signatures. Unreadable keys are skipped, as RFC 7517 recommends. */
export function parseJwkSet({ keys }: Record<string, unknown>): PublishedKey[] {
  if (!Array.isArray(keys)) throw new Error('the response is not a JWK set');
  if (keys.length > MAX_KEYS) throw new Error(`the set has more than ${MAX_KEYS} keys`);
  return (keys as JsonWebKey[]).flatMap((jwk) => {
    try {
      const { kid, alg, use = 'sig', key_ops: operations = ['verify'], d: privatePart } = jwk;
      if (use !== 'sig' || !(operations as string[]).includes('verify') || privatePart !== undefined) return [];
      const key = createPublicKey({ key: jwk, format: 'jwk' });
      return { kid, key, algorithms: algorithmsOf(key).filter((each) => alg === undefined || each === alg) };
    } catch {
      return [];
    }
  });
}
