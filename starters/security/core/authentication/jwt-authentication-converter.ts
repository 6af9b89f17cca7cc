import type { Awaitable } from 'haricot';
import type { Authentication } from './authentication.js';
import { claimAsName, type Jwt, JwtAuthenticationToken } from './jwt-authentication-token.js';

/** Where a `JwtAuthenticationConverter` finds the name and the authorities. */
export interface JwtAuthenticationConverterOptions {
  /** `sub` unless set. */
  principalClaimName?: string;
  /** Unless set, `scope`, or else `scp`. */
  authoritiesClaimName?: string;
  /** The text between the authorities of a claim that is not a list. A blank unless set. */
  authoritiesClaimDelimiter?: string;
  /** `SCOPE_` unless set. */
  authorityPrefix?: string;
  /** Finds the authorities, in place of the three options above. */
  jwtGrantedAuthoritiesConverter?: (jwt: Jwt) => Awaitable<readonly string[]>;
}

/** Creates the `Authentication` of a verified token. A bean of this type serves every chain that names no other. */
export class JwtAuthenticationConverter {
  readonly #options: JwtAuthenticationConverterOptions;

  constructor(options: JwtAuthenticationConverterOptions = {}) {
    this.#options = options;
  }

  async convert(jwt: Jwt): Promise<Authentication> {
    const { principalClaimName = 'sub', jwtGrantedAuthoritiesConverter: own } = this.#options;
    const authorities = own ? await own(jwt) : this.#scopes(jwt);
    return new JwtAuthenticationToken(jwt, authorities, claimAsName(jwt.claims[principalClaimName]));
  }

  #scopes({ claims }: Jwt): string[] {
    const { authoritiesClaimName, authoritiesClaimDelimiter = ' ', authorityPrefix = 'SCOPE_' } = this.#options;
    const claim = authoritiesClaimName ? claims[authoritiesClaimName] : (claims.scope ?? claims.scp);
    const items: unknown = typeof claim === 'string' ? claim.split(authoritiesClaimDelimiter) : claim;
    if (!Array.isArray(items)) return [];
    const scopes = items.filter((item): item is string => typeof item === 'string' && item.trim() !== '');
    return [...new Set(scopes.map((scope) => authorityPrefix + scope.trim()))];
  }
}
