import type { Duration } from 'haricot';
import { InvalidBearerTokenException } from '../core/authentication/bearer-token-authentication-token.js';
import type { Jwt } from '../core/authentication/jwt-authentication-token.js';

interface ExpectedClaims {
  issuer?: string;
  audiences?: readonly string[];
  clockSkew?: Duration;
}

/** Checks the registered claims of RFC 7519, section 4.1, and throws for the first that is not valid now. */
export function checkClaims(claims: Jwt['claims'], { issuer, audiences, clockSkew }: ExpectedClaims): void {
  const { iss, aud, iat, nbf, exp } = claims;
  if (issuer !== undefined && iss === undefined) throw invalidClaim('iss');
  if (audiences?.length && aud === undefined) throw invalidClaim('aud');
  if (issuer !== undefined && !overlap(issuer, [iss])) throw invalidClaim('iss');
  if (audiences?.length && !overlap(audiences, aud)) throw invalidClaim('aud');

  const now = Math.floor(Date.now() / 1000);
  const leeway = clockSkew?.seconds ?? 60;
  if (iat !== undefined && typeof iat !== 'number') throw invalidClaim('iat');
  if (nbf !== undefined && !(typeof nbf === 'number' && nbf <= now + leeway)) throw invalidClaim('nbf');
  if (exp === undefined) return;
  if (typeof exp !== 'number') throw invalidClaim('exp');
  if (!(exp > now - leeway)) throw new InvalidBearerTokenException('The token has expired');
}

/** Each side is one value or a list. */
function overlap(accepted: unknown, given: unknown): boolean {
  return asList(accepted).some((name) => typeof name === 'string' && asList(given).includes(name));
}

function asList(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}

function invalidClaim(name: string): InvalidBearerTokenException {
  return new InvalidBearerTokenException(`The ${name} claim is not valid`);
}
