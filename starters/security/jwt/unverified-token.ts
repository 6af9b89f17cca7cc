import { InvalidBearerTokenException } from '../core/authentication/invalid-bearer-token-exception.js';
import { jsonObject } from './json-object.js';

type Fields = Record<string, unknown>;

/** What a token says of itself. It serves to choose a key or an issuer, and for nothing else. */
export function readUnverified(token: string): { headers: Fields; claims: Fields } {
  const texts = token.split('.', 4);
  const parts = texts.map((text) => Buffer.from(text, 'base64url'));
  // Base64 has spare bits. With one spelling for each token, a list of revoked ones is not got round so cheaply.
  if (parts.length === 3 && parts.every((part, index) => part.toString('base64url') === texts[index])) {
    const [headers, claims] = parts.slice(0, 2).map(jsonObject);
    if (headers && claims) return { headers, claims };
  }
  throw new InvalidBearerTokenException('The token is malformed');
}
