import type { Awaitable } from 'haricot';
import { Authentication, defineTransient } from './authentication.js';
import { InvalidBearerTokenException } from './bearer-token-authentication-token.js';

/** A JSON Web Token that has been verified. */
export interface Jwt {
  readonly headers: Readonly<Record<string, unknown>>;
  readonly claims: Readonly<Record<string, unknown>>;
  /** The token as it was sent. It is empty once credentials have been erased, as in `req.authentication`. */
  readonly tokenValue: string;
}

/** Verifies a bearer token and reads it. A bean of this type switches the generated user off. */
export abstract class JwtDecoder {
  /** Throws if the token is not valid, and an `AuthenticationServiceException` if that cannot be told now. */
  abstract decode(token: string): Awaitable<Jwt>;
}

/** A caller who has shown a valid JSON Web Token, which is the principal. The login is `transient`. */
export class JwtAuthenticationToken extends Authentication {
  declare principal: Jwt;
  private readonly principalName: string;

  /** @param name the `sub` claim unless given */
  constructor(jwt: Jwt, authorities: readonly string[], name?: string) {
    super({ principal: jwt, authorities, authenticated: true });
    this.principalName = name ?? claimAsName(jwt.claims.sub);
  }

  override get name(): string {
    return this.principalName;
  }

  get token(): Jwt {
    return this.principal;
  }

  /** The token's claims. */
  get tokenAttributes(): Jwt['claims'] {
    return this.principal.claims;
  }

  /** The token's text is as good as a password, so the copy has an empty `tokenValue`. */
  override withoutCredentials(): this {
    const { headers, claims } = this.principal;
    return Object.assign(super.withoutCredentials(), { principal: { headers, claims, tokenValue: '' } });
  }
}
defineTransient(JwtAuthenticationToken, true);

export function claimAsName(claim: unknown): string {
  // JSON has rounded such a number by now, and two users could share what is left of it.
  if (typeof claim === 'number' && !Number.isSafeInteger(claim)) {
    throw new InvalidBearerTokenException('The name in the token is a number that cannot be read exactly');
  }
  return typeof claim === 'string' || typeof claim === 'number' ? String(claim) : '';
}
