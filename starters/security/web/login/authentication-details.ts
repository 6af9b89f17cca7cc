import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import type { FunctionOrObject } from '../http/handlers.js';

/** Creates the `details` of a login attempt from its request. */
export type AuthenticationDetailsSource = (req: Request) => Awaitable<unknown>;

/** The function, or an object with Spring's method `buildDetails`. */
export type AuthenticationDetailsSourceLike = FunctionOrObject<AuthenticationDetailsSource, 'buildDetails'>;

/** The default `details` of a login. */
export interface WebAuthenticationDetails {
  readonly remoteAddress: string | undefined;
}

export function webAuthenticationDetails(req: Request): WebAuthenticationDetails {
  return { remoteAddress: req.ip };
}
