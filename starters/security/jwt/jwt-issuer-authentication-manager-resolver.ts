import type { Awaitable } from 'haricot';
import {
  type AuthenticationManager,
  AuthenticationManagerResolver,
} from '../core/authentication/authentication-manager.js';
import {
  type BearerTokenAuthenticationToken,
  InvalidBearerTokenException,
} from '../core/authentication/bearer-token-authentication-token.js';
import { JwtAuthenticationProvider } from '../core/authentication/jwt-authentication-provider.js';
import { ProviderManager } from '../core/authentication/provider-manager.js';
import { JoseJwtDecoder, type JoseJwtDecoderOptions } from './jose-jwt-decoder.js';
import type { JwkSetOptions } from './keys/remote-jwk-set.js';
import { readUnverified } from './unverified-token.js';

/** Hands each token to the manager of the issuer that it names. */
export class JwtIssuerAuthenticationManagerResolver extends AuthenticationManagerResolver {
  /** Trusts these issuers, and finds the keys of each by discovery. No other issuer is ever contacted. */
  static async fromTrustedIssuers(
    issuers: readonly string[],
    options?: Omit<JoseJwtDecoderOptions, 'issuer'> & JwkSetOptions,
  ): Promise<JwtIssuerAuthenticationManagerResolver> {
    const managers = new Map<string, AuthenticationManager>();
    for (const issuer of issuers) {
      const decoder = await JoseJwtDecoder.withIssuerLocation(issuer, options);
      managers.set(issuer, new ProviderManager(new JwtAuthenticationProvider(decoder)));
    }
    return new JwtIssuerAuthenticationManagerResolver((issuer) => managers.get(issuer));
  }

  /** @param managerOf receives untrusted input, and must return `undefined` for an unknown issuer */
  constructor(private readonly managerOf: (issuer: string) => Awaitable<AuthenticationManager | undefined>) {
    super();
  }

  resolve(): AuthenticationManager {
    return {
      authenticate: async (request) => {
        const { iss } = readUnverified((request as BearerTokenAuthenticationToken).token).claims;
        const manager = typeof iss === 'string' ? await this.managerOf(iss) : undefined;
        if (!manager) throw new InvalidBearerTokenException('The iss claim is not valid');
        return manager.authenticate(request);
      },
    };
  }
}
