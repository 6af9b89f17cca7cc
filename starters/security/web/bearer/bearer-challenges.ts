import { sendError } from 'haricot/web';
import { InvalidBearerTokenException } from '../../core/authentication/bearer-token-authentication-token.js';
import { JwtAuthenticationToken } from '../../core/authentication/jwt-authentication-token.js';
import { exchangeOf } from '../chain/exchange.js';
import { CsrfException } from '../csrf/csrf-filter.js';
import { forbidden, type AccessDeniedHandler } from '../exceptions/access-denied-handlers.js';
import type { AuthenticationEntryPoint } from '../exceptions/entry-points.js';

const MAX_DESCRIPTION = 200;

/** Responds with 401 with the challenge of RFC 6750, which names an error only if a token was refused. */
export const bearerEntryPoint: AuthenticationEntryPoint = (req, res, reason) => {
  const refused = reason instanceof InvalidBearerTokenException;
  res.setHeader('WWW-Authenticate', refused ? challenge('invalid_token', reason.message) : 'Bearer');
  sendError(req, res, 401);
};

/** Responds with 403, and tells a caller who came with a token that it lacks a scope. */
export const bearerAccessDeniedHandler: AccessDeniedHandler = (req, res, denial) => {
  if (!(denial instanceof CsrfException)) {
    const { transientLogin, context } = exchangeOf(req);
    const hasToken = transientLogin || context.authentication instanceof JwtAuthenticationToken;
    res.setHeader(
      'WWW-Authenticate',
      hasToken ? challenge('insufficient_scope', 'The token does not allow this request') : 'Bearer',
    );
  }
  return forbidden(req, res, denial);
};

/** Section 3 allows printable ASCII in a description, but for the quote and the backslash. */
function challenge(error: string, description: string): string {
  const text = description.slice(0, MAX_DESCRIPTION).replace(/[^ !#-[\]-~]/g, '?');
  return `Bearer error="${error}", error_description="${text}", error_uri="https://tools.ietf.org/html/rfc6750#section-3.1"`;
}
