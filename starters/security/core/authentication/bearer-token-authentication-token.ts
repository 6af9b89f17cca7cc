import { AuthenticationException } from './authentication-exceptions.js';
import { Authentication } from './authentication.js';

/** A bearer token that has not been checked yet. It has no name, so that events do not carry the token as one. */
export class BearerTokenAuthenticationToken extends Authentication {
  constructor(token: string) {
    super({ credentials: token });
  }

  /** Empty once the credentials are erased. */
  get token(): string {
    return typeof this.credentials === 'string' ? this.credentials : '';
  }
}

/** A bearer token is malformed, forged, expired or meant for others. The client is told the message. */
export class InvalidBearerTokenException extends AuthenticationException {
  override name = 'InvalidBearerTokenException';

  constructor(message = 'The token is not valid', options?: ErrorOptions) {
    super(message, options);
  }
}
