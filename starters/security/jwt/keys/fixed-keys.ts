import { createPublicKey, createSecretKey, KeyObject } from 'node:crypto';
import { invalidDecoder, type KeySource } from './key-source.js';
import { algorithmsOf, pinned } from './algorithms.js';

export function secretKey(secret: string | Uint8Array, algorithms: readonly string[] = ['HS256']): KeySource {
  const bytes = Buffer.from(secret ?? '');
  if (bytes.length < 32) throw invalidDecoder('its secret is shorter than 32 bytes', 'Use 32 random bytes or more.');
  // Whoever knows a public key could sign with it, if it served as a secret.
  if (bytes.includes('-----BEGIN')) throw invalidDecoder('its secret is a key in PEM', 'Use withPublicKey().');
  const key = createSecretKey(bytes);
  return { algorithms: pinned(algorithmsOf(key), algorithms), keysFor: () => [key] };
}

export function publicKey(given: string | KeyObject, algorithms?: readonly string[]): KeySource {
  const key = parse(given);
  const possible = algorithmsOf(key);
  if (possible.length === 0) {
    throw invalidDecoder(
      'its public key is too short, or of an unknown kind',
      'Use RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519.',
    );
  }
  return { algorithms: pinned(possible, algorithms), keysFor: () => [key] };
}

function parse(key: string | KeyObject): KeyObject {
  try {
    return key instanceof KeyObject && key.type === 'public' ? key : createPublicKey(key);
  } catch {
    throw invalidDecoder('its public key cannot be read', 'Give PEM text that starts with -----BEGIN PUBLIC KEY-----.');
  }
}
