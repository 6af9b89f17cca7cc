import type { KeyObject } from 'node:crypto';
import { importOptional, type Awaitable, type Duration } from 'haricot';
import { InvalidBearerTokenException } from '../core/authentication/bearer-token-authentication-token.js';
import { JwtDecoder, type Jwt } from '../core/authentication/jwt-authentication-token.js';
import { invalidDecoder, type KeySource } from './keys/key-source.js';
import { discoverJwkSet } from './keys/discover-jwk-set.js';
import { publicKey, secretKey } from './keys/fixed-keys.js';
import { httpUrl, jsonObject } from './keys/fetch-json.js';
import { RemoteJwkSet, type JwkSetOptions } from './keys/remote-jwk-set.js';

type Jose = typeof import('jose');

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
 * Verifies signed tokens with the package jose.
 *
 * @example
 * await JoseJwtDecoder.withIssuerLocation('https://login.example.com', { audiences: ['reports'] });
 */
export class JoseJwtDecoder extends JwtDecoder {
  readonly #verify: Jose['jwtVerify'];
  readonly #keys: KeySource;
  readonly #options: JoseJwtDecoderOptions;

  /** Trusts a shared secret of at least 32 bytes. A string is encoded as UTF-8. */
  static async withSecretKey(secret: string | Uint8Array, options: JoseJwtDecoderOptions = {}): Promise<JwtDecoder> {
    return new JoseJwtDecoder(await loadJose(), secretKey(secret, options.jwsAlgorithms), options);
  }

  /** Trusts one public key. A string must be PEM. */
  static async withPublicKey(key: string | KeyObject, options: JoseJwtDecoderOptions = {}): Promise<JwtDecoder> {
    return new JoseJwtDecoder(await loadJose(), publicKey(key, options.jwsAlgorithms), options);
  }

  /** Trusts the keys at a URL. They are fetched when the first token arrives. */
  static async withJwkSetUri(uri: string, options: RemoteOptions = {}): Promise<JwtDecoder> {
    const url = httpUrl(uri, 'the JWK set URI');
    return new JoseJwtDecoder(await loadJose(), new RemoteJwkSet(url.origin, () => url, options), options);
  }

  /** Trusts an issuer's tokens. Its keys are discovered from its metadata when the first token arrives. */
  static async withIssuerLocation(issuer: string, options: Omit<RemoteOptions, 'issuer'> = {}): Promise<JwtDecoder> {
    const { origin } = httpUrl(issuer, 'the issuer URI');
    const keys = new RemoteJwkSet(origin, (signal) => discoverJwkSet(issuer, signal), options);
    return new JoseJwtDecoder(await loadJose(), keys, { ...options, issuer });
  }

  private constructor(jose: Jose, keys: KeySource, options: JoseJwtDecoderOptions) {
    super();
    // Other libraries write `audience` and `algorithms`, which would leave those checks off.
    const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
    if (unknown !== undefined) throw invalidDecoder(`it has no option "${unknown}"`, `Use ${OPTIONS.join(', ')}.`);
    this.#verify = jose.jwtVerify;
    this.#keys = keys;
    this.#options = options;
  }

  async decode(token: string): Promise<Jwt> {
    const { alg, kid, typ } = readUnverified(token).headers;
    if (typeof alg !== 'string' || !this.#keys.algorithms.includes(alg)) {
      throw new InvalidBearerTokenException('The algorithm of the token is not accepted');
    }
    if (namesOtherPurpose(typ)) throw new InvalidBearerTokenException('The token is not an access token');
    const jwt =
      (await this.#verifyWith(await this.#keys.keysFor({ alg, kid }), token)) ??
      (await this.#verifyWith((await this.#keys.renewedKeysFor?.({ alg, kid })) ?? [], token));
    if (!jwt) throw new InvalidBearerTokenException('The token is not signed with a trusted key');
    const { validator } = this.#options;
    if (validator && (await validator(jwt)) !== true) throw new InvalidBearerTokenException();
    return jwt;
  }

  /** Returns `undefined` if none of these keys verifies the signature. */
  async #verifyWith(keys: readonly KeyObject[], token: string): Promise<Jwt | undefined> {
    const { issuer, audiences, clockSkew } = this.#options;
    const checks = {
      algorithms: [...this.#keys.algorithms],
      issuer,
      audience: audiences?.length ? [audiences].flat() : undefined,
      clockTolerance: clockSkew?.seconds ?? 60,
    };
    for (const key of keys) {
      try {
        const { protectedHeader, payload } = await this.#verify(token, key, checks);
        return { headers: { ...protectedHeader }, claims: payload, tokenValue: token };
      } catch (error) {
        // Not kept as a cause: jose's errors hold the claims.
        const { code, claim } = error as { code?: string; claim?: string };
        if (code === 'ERR_JWS_SIGNATURE_VERIFICATION_FAILED') continue;
        if (code === 'ERR_JWT_EXPIRED') throw new InvalidBearerTokenException('The token has expired');
        throw new InvalidBearerTokenException(claim ? `The ${claim} claim is not valid` : undefined);
      }
    }
    return undefined;
  }
}

/** An issuer signs more than access tokens (`at+jwt`) with its keys, and marks the others, as with `logout+jwt`. */
function namesOtherPurpose(typ: unknown): boolean {
  return typeof typ === 'string' && /\+jwt$/i.test(typ) && !/\bat\+jwt$/i.test(typ);
}

function loadJose(): Promise<Jose> {
  return importOptional('jose', { neededBy: 'JoseJwtDecoder' });
}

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
