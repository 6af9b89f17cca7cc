import type { KeyObject } from 'node:crypto';
import { AuthenticationServiceException, InvalidBearerTokenException, type Jwt, JwtDecoder } from 'haricot/security';
import { JoseJwtDecoder, type JoseJwtDecoderOptions } from 'haricot/security/jwt';
import type { JwtKey, JwtSigningKeys } from './jwt-signing-keys.js';

/** Verifies the app's own tokens against its present keys, with no HTTP request and no cache to outlast a retirement. */
export class OwnJwtDecoder extends JwtDecoder {
  readonly #decoders = new WeakMap<KeyObject, JwtDecoder>();

  constructor(
    private readonly keys: JwtSigningKeys,
    private readonly options: JoseJwtDecoderOptions,
  ) {
    super();
  }

  async decode(token: string): Promise<Jwt> {
    const kid = keyIdOf(token);
    const found = (await this.#verificationKeys()).find((key) => key.kid === kid);
    if (!found) throw new InvalidBearerTokenException('The token is not signed with a trusted key');
    const decoder =
      this.#decoders.get(found.key) ??
      (await JoseJwtDecoder.withPublicKey(found.key, { ...this.options, jwsAlgorithms: [found.alg] }));
    this.#decoders.set(found.key, decoder);
    return decoder.decode(token);
  }

  async #verificationKeys(): Promise<readonly JwtKey[]> {
    try {
      return await this.keys.verificationKeys();
    } catch (cause) {
      throw new AuthenticationServiceException('The signing keys cannot be read', { cause });
    }
  }
}

function keyIdOf(token: string): unknown {
  try {
    return (JSON.parse(Buffer.from(token.split('.', 1)[0]!, 'base64url').toString()) as { kid?: unknown }).kid;
  } catch {
    throw new InvalidBearerTokenException('The token is malformed');
  }
}
