import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { sendError } from 'haricot/web';
import type { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import type { FunctionOrObject } from '../http/handlers.js';
import { forward, localPath, redirectTo, sendRedirect } from '../http/responses.js';
import { RequestCache } from '../request-cache/request-cache.js';
import { SessionPolicy } from '../session/session-policy.js';

/** Responds to a request that has logged a user in. */
export type AuthenticationSuccessHandler = (
  req: Request,
  res: Response,
  authentication: Authentication,
) => Awaitable<unknown>;

/** The function, or an object with Spring's method `onAuthenticationSuccess`. */
export type AuthenticationSuccessHandlerLike = FunctionOrObject<
  AuthenticationSuccessHandler,
  'onAuthenticationSuccess'
>;

/** Responds to a request whose login was refused. */
export type AuthenticationFailureHandler = (
  req: Request,
  res: Response,
  failure: AuthenticationException,
) => Awaitable<unknown>;

/** The function, or an object with Spring's method `onAuthenticationFailure`. */
export type AuthenticationFailureHandlerLike = FunctionOrObject<
  AuthenticationFailureHandler,
  'onAuthenticationFailure'
>;

const LAST_FAILURE = 'lastFailure';

/**
 * Why this visitor's last login failed, for a login page of your own. A locked, disabled or expired account is reported
 * whatever the password, so a page that shows this tells anyone that the account exists.
 */
export function lastAuthenticationFailure(req: Request): { name: string; message: string } | undefined {
  if (sharedObjectOf(req, SessionPolicy).stateless) return undefined;
  return httpSessionOf(req).get(LAST_FAILURE) as { name: string; message: string } | undefined;
}

/** Sends the user back to the page that made them log in, else to `defaultUrl`. */
export function redirectToSavedRequest(defaultUrl = '/', always = false): AuthenticationSuccessHandler {
  return (req, res) => {
    const cache = sharedObjectOf(req, RequestCache);
    if (lastAuthenticationFailure(req)) httpSessionOf(req).remove(LAST_FAILURE);
    const saved = always ? undefined : cache.getRequest(req);
    cache.removeRequest(req, res);
    return saved === undefined ? sendRedirect(req, res, defaultUrl) : redirectTo(res, localPath(saved));
  };
}

/** Sends the user to `url`, and keeps the reason for `lastAuthenticationFailure`. */
export function redirectOnFailure(url: string): AuthenticationFailureHandler {
  return (req, res, { name, message }) => {
    if (!sharedObjectOf(req, SessionPolicy).stateless) httpSessionOf(req).set(LAST_FAILURE, { name, message });
    sendRedirect(req, res, url);
  };
}

export function forwardOnFailure(url: string): AuthenticationFailureHandler {
  return (req, res, failure) => {
    res.locals.authenticationException = failure;
    forward(req, url);
  };
}

export const unauthorized: AuthenticationFailureHandler = (req, res) => sendError(req, res, 401);
