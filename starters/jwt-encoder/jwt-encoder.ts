import { randomUUID } from 'node:crypto';
import { Duration, HaricotError } from 'haricot';
import type { Jwt } from 'haricot/security';
import { type JwtEncoderProperties, PREFIX } from './jwt-encoder-properties.js';
import type { JwtSigningKeys } from './jwt-signing-keys.js';

/** The content of a new token. */
export interface JwtEncoderParameters {
  /** `iss`, `iat`, `exp` and `jti` are added where they are missing. A time is a `Date`, or seconds since 1970. */
  readonly claims: Readonly<Record<string, unknown>>;
  /** Such as `'5m'`, in place of `exp`. By default `security.jwt.encoder.lifetime`. */
  readonly expiresIn?: string | Duration;
  /** Further headers, such as `typ`. The signing key decides `alg` and `kid`. */
  readonly headers?: Readonly<Record<string, unknown>>;
}

/**
 * Signs JSON Web Tokens.
 *
 * @example
 * ```ts
 * const { tokenValue } = await encoder.encode({ claims: { sub: 'ada', scope: 'notes:read' }, expiresIn: '5m' });
 * ```
 */
export abstract class JwtEncoder {
  abstract encode(parameters: JwtEncoderParameters): Promise<Jwt>;
}

/** @internal Signs with the package jose. Every token expires, and no later than its key is withdrawn. */
export class JoseJwtEncoder extends JwtEncoder {
  constructor(
    private readonly jose: typeof import('jose'),
    private readonly keys: JwtSigningKeys,
    private readonly properties: JwtEncoderProperties,
  ) {
    super();
  }

  async encode(parameters: JwtEncoderParameters): Promise<Jwt> {
    const claims = this.#claimsOf(checked(parameters));
    const { kid, alg, key } = await this.keys.signingKey();
    const headers = { typ: 'JWT', ...parameters.headers, alg, kid };
    return { headers, claims, tokenValue: await new this.jose.SignJWT(claims).setProtectedHeader(headers).sign(key) };
  }

  #claimsOf({ claims: given, expiresIn }: JwtEncoderParameters): Record<string, unknown> {
    const { issuer, lifetime, maxLifetime } = this.properties;
    const now = Math.floor(Date.now() / 1000);
    if (given.exp !== undefined && expiresIn !== undefined) throw invalid('it has both exp and expiresIn', 'Give one.');
    const exp = timeOf(given, 'exp') ?? now + Math.ceil(durationOf(expiresIn ?? lifetime).seconds);
    if (exp <= now || exp > now + Math.ceil(maxLifetime.seconds)) {
      throw invalid(
        `it must expire in the future, and within ${maxLifetime.seconds} seconds`,
        `Give exp in seconds or as a Date. For a longer life, raise ${PREFIX}.max-lifetime.`,
      );
    }
    const defaulted = { iss: given.iss ?? issuer, jti: given.jti ?? randomUUID() };
    const claims = { ...given, ...defaulted, iat: timeOf(given, 'iat') ?? now, nbf: timeOf(given, 'nbf'), exp };
    return Object.fromEntries(Object.entries(claims).filter(([, value]) => value !== undefined));
  }
}

function checked(parameters: JwtEncoderParameters): JwtEncoderParameters {
  const { claims, expiresIn: _expiresIn, headers = {}, ...unknown } = parameters ?? {};
  if (typeof claims !== 'object' || !claims || Array.isArray(claims) || Object.keys(unknown).length > 0) {
    throw invalid('encode() takes claims, and optionally expiresIn and headers', "Pass { claims: { sub: 'ada' } }.");
  }
  if ('sub' in claims && (typeof claims.sub !== 'string' || claims.sub === '')) {
    throw invalid('its sub claim is empty, or is not a string', 'Give the name of the caller.');
  }
  // It would replace the claims as they are serialized, and with them the expiry.
  if (typeof claims.toJSON === 'function') throw invalid('its claims have a toJSON method', 'Pass plain data.');
  if ('alg' in headers || 'kid' in headers) throw invalid('the signing key decides alg and kid', 'Remove them.');
  return parameters;
}

function timeOf(claims: JwtEncoderParameters['claims'], name: string): number | undefined {
  const value = claims[name];
  if (value === undefined) return undefined;
  const seconds = value instanceof Date ? value.getTime() / 1000 : value;
  if (typeof seconds === 'number' && Number.isFinite(seconds)) return Math.floor(seconds);
  throw invalid(`its ${name} claim is not a time`, 'Give a Date, or seconds since 1970.');
}

/** A bare number is refused, because its unit is unclear. */
function durationOf(given: string | Duration): Duration {
  const duration = typeof given === 'string' && !/^\d+$/.test(given) ? Duration.parse(given) : given;
  if (duration instanceof Duration && Number.isFinite(duration.millis)) return duration;
  throw invalid('expiresIn is not a duration with a unit', "Write it as in '15m'.");
}

function invalid(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_JWT_CLAIMS', `a token cannot be signed: ${reason}`, { action });
}
