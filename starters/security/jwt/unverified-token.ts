import { InvalidBearerTokenException } from '../core/authentication/invalid-bearer-token-exception.js';
import { jsonObject } from './json-object.js';

type Fields = Record<string, unknown>;

/** Reads a token without verifying it. Use the result only to choose a key or an issuer. */
export function readUnverified(token: string): { headers: Fields; claims: Fields } {
  const texts = token.split('.', 4);
  const parts = texts.map((text) => Buffer.from(text, 'base64url'));
  // Base64 has spare bits. Accept only the canonical encoding, so that re-encoding a token cannot bypass a revocation
  // list.
  if (parts.length === 3 && parts.every((part, index) => part.toString('base64url') === texts[index])) {
    const [headers, claims] = parts.slice(0, 2).map(jsonObject);
    if (headers && claims) return { headers, claims };
  }
  throw new InvalidBearerTokenException('The token is malformed');
}
