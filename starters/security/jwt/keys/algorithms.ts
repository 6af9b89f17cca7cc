import type { KeyObject } from 'node:crypto';
import { invalidDecoder } from './key-source.js';

const RSA = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'];
const EDWARDS = ['EdDSA', 'Ed25519'];
const BY_CURVE: Record<string, string[]> = { prime256v1: ['ES256'], secp384r1: ['ES384'], secp521r1: ['ES512'] };

export const PUBLIC_KEY_ALGORITHMS = [...RSA, ...Object.values(BY_CURVE).flat(), ...EDWARDS];

/** The algorithms that a key of this type and size can verify: none if RFC 7518 deems it too short. */
export function algorithmsOf(key: KeyObject): readonly string[] {
  if (key.type === 'secret') {
    return [256, 384, 512].filter((bits) => key.symmetricKeySize! * 8 >= bits).map((bits) => `HS${bits}`);
  }
  const { modulusLength = 0, namedCurve = '' } = key.asymmetricKeyDetails ?? {};
  if (key.asymmetricKeyType === 'rsa') return modulusLength >= 2048 ? RSA : [];
  return key.asymmetricKeyType === 'ed25519' ? EDWARDS : (BY_CURVE[namedCurve] ?? []);
}

/** Returns the wanted algorithms, and throws if the key does not support one of them. */
export function pinned(possible: readonly string[], wanted: readonly string[] = possible): readonly string[] {
  const action = `Choose from ${possible.join(', ')}.`;
  if (wanted.length === 0) throw invalidDecoder('its list of algorithms is empty', action);
  const unfit = wanted.find((algorithm) => !possible.includes(algorithm));
  if (unfit !== undefined) throw invalidDecoder(`the algorithm ${JSON.stringify(unfit)} does not fit its key`, action);
  return [...wanted];
}
