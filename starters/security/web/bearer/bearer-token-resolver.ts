import type { Request } from 'express';
import { InvalidBearerTokenException } from '../../core/authentication/bearer-token-authentication-token.js';

/** Finds a request's bearer token, if it has one. Throws `InvalidBearerTokenException` if that is malformed. */
export type BearerTokenResolver = (req: Request) => string | undefined;

/** Reads `Authorization: Bearer`, by the grammar of RFC 6750, section 2.1. */
export const authorizationHeaderToken: BearerTokenResolver = ({ headers: { authorization } }) => {
  if (authorization === undefined || !/^bearer(\s|$)/i.test(authorization)) return undefined;
  const token = /^bearer +([\w.~+/-]+=*)$/i.exec(authorization)?.[1];
  if (token === undefined) throw new InvalidBearerTokenException('The bearer token is malformed');
  return token;
};

export function hasBearerToken(resolve: BearerTokenResolver, req: Request): boolean {
  try {
    return Boolean(resolve(req));
  } catch {
    return false;
  }
}
