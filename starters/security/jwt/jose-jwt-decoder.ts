import type { KeyObject } from 'node:crypto';
import type { Awaitable, Duration } from 'haricot';
import { InvalidBearerTokenException } from '../core/authentication/bearer-token-authentication-token.js';
import { JwtDecoder, type Jwt } from '../core/authentication/jwt-authentication-token.js';
import { invalidDecoder, type KeySource } from './keys/key-source.js';
import { discoverJwkSet } from './keys/discover-jwk-set.js';
import { publicKey, secretKey } from './keys/fixed-keys.js';
import { httpUrl } from './keys/fetch-json.js';
import { RemoteJwkSet, type JwkSetOptions } from './keys/remote-jwk-set.js';
import { checkClaims } from './check-claims.js';
import { SignatureCache } from './signature-cache.js';
import { hasClaimsSet, isHeaderUnderstood, readUnverified, type UnverifiedToken } from './unverified-token.js';

/** What a token must satisfy, besides its signature. */
export interface JoseJwtDecoderOptions {
  /** Defaults to HS256 for a secret, and for a public key to all algorithms that suit its type. */
  jwsAlgorithms?: readonly string[];
  /** The required `iss` claim. */
  issuer?: string;
  /** `aud` must name one of these, if there are any. */
  audiences?: readonly string[];
  /** The leeway for `exp` and `nbf`. Defaults to one minute. */
  clockSkew?: Duration;
  /** A custom check that runs last. Any result other than `true` rejects the token. */
  validator?: (jwt: Jwt) => Awaitable<boolean>;
}

type RemoteOptions = JoseJwtDecoderOptions & JwkSetOptions;

const OPTIONS: readonly string[] = [
  'jwsAlgorithms',
  'issuer',
  'audiences',
  'clockSkew',
  'validator',
  'timeout',
  'coolDown',
  'cacheTime',
  'logger',
] satisfies (keyof RemoteOptions)[];

/**
 * Verifies signed tokens, by the JOSE standards. A token's signature is verified once; its key, its claims and the
 * validator are checked each time.
 *
 * @example
 * ```ts
 * await JoseJwtDecoder.withIssuerLocation('https://login.example.com', { audiences: ['reports'] });
 * ```
 */
export class JoseJwtDecoder extends JwtDecoder {
  readonly #signatures = new SignatureCache();
  readonly #keys: KeySource;
  readonly #options: JoseJwtDecoderOptions;

  /* eslint-disable @typescript-eslint/require-await -- callers expect a bad key or option to reject, not to throw */

  /** Trusts a shared secret of at least 32 bytes. A string is encoded as UTF-8. */
  static async withSecretKey(secret: string | Uint8Array, options: JoseJwtDecoderOptions = {}): Promise<JwtDecoder> {
    return new JoseJwtDecoder(secretKey(secret, options.jwsAlgorithms), options);
  }

  /** Trusts one public key. A string must be PEM. */
  static async withPublicKey(key: string | KeyObject, options: JoseJwtDecoderOptions = {}): Promise<JwtDecoder> {
    return new JoseJwtDecoder(publicKey(key, options.jwsAlgorithms), options);
  }

  /** Trusts the keys at a URL. They are fetched when the first token arrives. */
  static async withJwkSetUri(uri: string, options: RemoteOptions = {}): Promise<JwtDecoder> {
    const url = httpUrl(uri, 'the JWK set URI');
    return new JoseJwtDecoder(new RemoteJwkSet(url.origin, () => url, options), options);
  }

  /** Trusts an issuer's tokens. Its keys are discovered from its metadata when the first token arrives. */
  static async withIssuerLocation(issuer: string, options: Omit<RemoteOptions, 'issuer'> = {}): Promise<JwtDecoder> {
    const { origin } = httpUrl(issuer, 'the issuer URI');
    const keys = new RemoteJwkSet(origin, (signal) => discoverJwkSet(issuer, signal), options);
    return new JoseJwtDecoder(keys, { ...options, issuer });
  }

  /* eslint-enable @typescript-eslint/require-await */

  private constructor(keys: KeySource, options: JoseJwtDecoderOptions) {
    super();
    // Other libraries write `audience` and `algorithms`, which would leave those checks off.
    const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
    if (unknown !== undefined) throw invalidDecoder(`it has no option "${unknown}"`, `Use ${OPTIONS.join(', ')}.`);
    this.#keys = keys;
    this.#options = options;
  }

  async decode(token: string): Promise<Jwt> {
    const unverified = readUnverified(token);
    const { headers, claims } = unverified;
    const { alg, kid, typ } = headers;
    if (typeof alg !== 'string' || !this.#keys.algorithms.includes(alg)) {
      throw new InvalidBearerTokenException('The algorithm of the token is not accepted');
    }
    if (namesOtherPurpose(typ)) throw new InvalidBearerTokenException('The token is not an access token');
    const keys = await this.#keys.keysFor({ alg, kid });
    if (!(await this.#isSigned(unverified, alg, keys))) {
      const renewed = (await this.#keys.renewedKeysFor?.({ alg, kid })) ?? [];
      const untried = renewed.filter((key) => !keys.includes(key));
      if (!(await this.#isSigned(unverified, alg, untried))) {
        throw new InvalidBearerTokenException('The token is not signed with a trusted key');
      }
    }
    if (!hasClaimsSet(unverified)) throw new InvalidBearerTokenException();
    checkClaims(claims, this.#options);
    const jwt = { headers, claims, tokenValue: token };
    const { validator } = this.#options;
    if (validator && (await validator(jwt)) !== true) throw new InvalidBearerTokenException();
    return jwt;
  }

  #isSigned(token: UnverifiedToken, alg: string, keys: readonly KeyObject[]): Awaitable<boolean> {
    if (keys.length === 0) return false;
    if (!isHeaderUnderstood(token)) throw new InvalidBearerTokenException();
    return this.#signatures.isSigned(token, alg, keys);
  }
}

/** An issuer signs more than access tokens (`at+jwt`) with its keys, and marks the others, as with `logout+jwt`. */
function namesOtherPurpose(typ: unknown): boolean {
  return typeof typ === 'string' && /\+jwt$/i.test(typ) && !/\bat\+jwt$/i.test(typ);
}
