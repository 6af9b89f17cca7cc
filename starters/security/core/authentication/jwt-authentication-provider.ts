import type { Awaitable } from 'haricot';
import type { SelfDescription } from '../self-description.js';
import { AuthenticationServiceException } from './authentication-exceptions.js';
import { AuthenticationProvider } from './authentication-manager.js';
import { isKindOf, type Authentication, type AuthenticationType } from './authentication.js';
import { BearerTokenAuthenticationToken, InvalidBearerTokenException } from './bearer-token-authentication-token.js';
import { JwtAuthenticationConverter } from './jwt-authentication-converter.js';
import type { Jwt, JwtDecoder } from './jwt-authentication-token.js';

/** A `JwtAuthenticationConverter`, or a function that does its job. */
export type JwtConverterLike = JwtAuthenticationConverter | ((jwt: Jwt) => Awaitable<Authentication>);

/** Verifies a bearer token with a decoder, and creates its `Authentication` with a converter. */
export class JwtAuthenticationProvider extends AuthenticationProvider {
  constructor(
    /** @internal */
    readonly decoder: JwtDecoder,
    private readonly converter: JwtConverterLike = new JwtAuthenticationConverter(),
  ) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return isKindOf(type, BearerTokenAuthenticationToken);
  }

  describe(): SelfDescription {
    return { parts: [{ role: 'decoder', object: this.decoder, contract: 'JwtDecoder' }] };
  }

  async authenticate(request: Authentication): Promise<Authentication> {
    const jwt = await this.decode((request as BearerTokenAuthenticationToken).token);
    return typeof this.converter === 'function' ? this.converter(jwt) : this.converter.convert(jwt);
  }

  private async decode(token: string): Promise<Jwt> {
    let jwt: Jwt | undefined;
    try {
      jwt = await this.decoder.decode(token);
    } catch (error) {
      // Any other error is dropped: it may quote the token, and would carry it into events.
      if (error instanceof InvalidBearerTokenException || error instanceof AuthenticationServiceException) throw error;
    }
    if (!jwt?.claims) throw new InvalidBearerTokenException();
    return jwt;
  }
}
