import { isUtf8 } from 'node:buffer';
import { InvalidBearerTokenException } from '../core/authentication/bearer-token-authentication-token.js';
import { jsonObject } from './keys/fetch-json.js';
import type { SignedToken } from './signature-cache.js';

type Fields = Record<string, unknown>;

/** A token in the compact form of RFC 7515. Its objects are new, so no two requests share them. */
export interface UnverifiedToken extends SignedToken {
  readonly headers: Fields;
  readonly claims: Fields;
  readonly headerBytes: Buffer;
  readonly claimBytes: Buffer;
}

/** Reads a token without verifying it. Until then, use the result only to choose a key or an issuer. */
export function readUnverified(text: string): UnverifiedToken {
  const segments = text.split('.', 4);
  const [headerBytes, claimBytes, signature] = segments.length === 3 ? segments.map(decodeSegment) : [];
  const headers = headerBytes && jsonObject(headerBytes);
  const claims = claimBytes && jsonObject(claimBytes);
  if (headers && claims && signature) return { text, headers, claims, signature, headerBytes, claimBytes };
  throw new InvalidBearerTokenException('The token is malformed');
}

/** Base64 has spare bits. Only the canonical encoding passes, so that re-encoding cannot bypass a revocation list. */
function decodeSegment(segment: string): Buffer | undefined {
  const bytes = Buffer.from(segment, 'base64url');
  return bytes.toString('base64url') === segment ? bytes : undefined;
}

/** Whether the header is UTF-8, and demands no extension (RFC 7515, section 4.1.11) other than `b64` (RFC 7797). */
export function isHeaderUnderstood({ headers: { crit, b64 }, headerBytes }: UnverifiedToken): boolean {
  if (!isUtf8(headerBytes)) return false;
  if (crit === undefined) return true;
  return Array.isArray(crit) && crit.length > 0 && crit.every((name) => name === 'b64') && typeof b64 === 'boolean';
}

/** Whether the payload is what RFC 7519 calls a claims set: a JSON object, in UTF-8, that was sent encoded. */
export function hasClaimsSet({ headers: { crit, b64 }, claims, claimBytes }: UnverifiedToken): boolean {
  return (crit === undefined || b64 === true) && isUtf8(claimBytes) && !Array.isArray(claims);
}
