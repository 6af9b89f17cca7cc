import type { JWTPayload, JWTVerifyOptions } from 'jose';
import { type FetchLimit, TOO_MANY_FETCHES } from './fetch-limit.js';

export type Jose = typeof import('jose');
export const CLOCK_SKEW_SECONDS = 60;
const ALGORITHMS = ['RS', 'PS', 'ES']
  .flatMap((family) => [256, 384, 512].map((bits) => family + bits))
  .concat('EdDSA', 'Ed25519');

interface VerifierOptions {
  readonly jwkSetUri: string;
  readonly issuer: string;
  readonly clientId: string;
  readonly timeoutMillis: number;
  /** The least time between two fetches of the keys. */
  readonly coolDownMillis: number;
  /** The cool-down starts only with a fetch that succeeds. This also bounds those that fail. */
  readonly fetchLimit?: FetchLimit;
}

/** Verifies the tokens that a provider signs for this client. openid-client checks no signature with a rotated key. */
export class TokenVerifier {
  private keys: ReturnType<Jose['createRemoteJWKSet']>;
  private renewedAt = -Infinity;

  constructor(
    private readonly jose: Jose,
    private readonly options: VerifierOptions,
  ) {
    this.keys = this.remoteKeys();
  }

  async verify(token: string, requiredClaims: string[]): Promise<JWTPayload> {
    const { issuer, clientId } = this.options;
    const checks = {
      issuer,
      audience: clientId,
      algorithms: ALGORITHMS,
      clockTolerance: CLOCK_SKEW_SECONDS,
      requiredClaims: ['iat', ...requiredClaims],
    };
    const claims = await this.withAnyKey(token, checks).catch(async (error: unknown) => {
      // Without a kid, a rotation shows only as a wrong signature.
      const isCoolingDown = performance.now() - this.renewedAt < this.options.coolDownMillis;
      if (!(error instanceof this.jose.errors.JWSSignatureVerificationFailed) || isCoolingDown) throw error;
      this.renewedAt = performance.now();
      this.keys = this.remoteKeys();
      return this.withAnyKey(token, checks);
    });
    if (claims.iat! > Date.now() / 1000 + CLOCK_SKEW_SECONDS) throw new Error('the "iat" claim is in the future');
    if (claims.azp !== undefined && claims.azp !== clientId) throw new Error('the "azp" claim names another client');
    return claims;
  }

  private remoteKeys(): ReturnType<Jose['createRemoteJWKSet']> {
    const { jwkSetUri, timeoutMillis, coolDownMillis, fetchLimit } = this.options;
    return this.jose.createRemoteJWKSet(new URL(jwkSetUri), {
      timeoutDuration: timeoutMillis,
      cooldownDuration: coolDownMillis,
      [this.jose.customFetch]: (url: string, init: RequestInit) =>
        fetchLimit?.tryAcquire() === false
          ? Promise.reject(new Error(`the keys cannot be read: ${TOO_MANY_FETCHES}`))
          : fetch(url, init),
    });
  }

  private async withAnyKey(token: string, checks: JWTVerifyOptions): Promise<JWTPayload> {
    const { jwtVerify, errors } = this.jose;
    try {
      return (await jwtVerify(token, this.keys, checks)).payload;
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
      for await (const key of error) {
        try {
          return (await jwtVerify(token, key, checks)).payload;
        } catch (failure) {
          if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
        }
      }
      throw new errors.JWSSignatureVerificationFailed();
    }
  }
}
