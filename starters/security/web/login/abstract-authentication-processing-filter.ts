import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { endpoint } from '../matchers/path-request-matchers.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { requestMatcher, type RequestMatcherLike } from '../matchers/request-matchers.js';
import { webAuthenticationDetails, type AuthenticationDetailsSource } from './authentication-details.js';
import { checkCredentials } from './check-credentials.js';
import {
  redirectToSavedRequest,
  unauthorized,
  type AuthenticationFailureHandler,
  type AuthenticationSuccessHandler,
} from './login-handlers.js';
import { LoginRoutine } from './login-routine.js';

/** What a login filter takes. Each is also a property of it. */
export interface AuthenticationFilterOptions {
  /** By default the manager of the chain that the filter is in. */
  authenticationManager?: AuthenticationManager;
  /** By default a redirect to the saved request, or to `/`. */
  successHandler?: AuthenticationSuccessHandler;
  /** By default 401. */
  failureHandler?: AuthenticationFailureHandler;
  authenticationDetailsSource?: AuthenticationDetailsSource;
}

/**
 * The base of a login filter. A subclass reads the credentials; the session, the CSRF token and the event are the
 * chain's own, as with form login.
 *
 * @example
 * class CodeFilter extends AbstractAuthenticationProcessingFilter {
 *   async attemptAuthentication(req: Request) {
 *     return this.authenticate(req, new CodeToken({ credentials: await getParameter(req, 'code') }));
 *   }
 * }
 * http.addFilterBefore(new CodeFilter('/login/code'), UsernamePasswordAuthenticationFilter);
 */
export abstract class AbstractAuthenticationProcessingFilter implements Filter {
  requiresAuthentication: RequestMatcher;
  authenticationManager: AuthenticationManager | undefined;
  successHandler: AuthenticationSuccessHandler;
  failureHandler: AuthenticationFailureHandler;
  authenticationDetailsSource: AuthenticationDetailsSource;

  /** @param processes the requests that are logins. A path stands for a POST to it. */
  constructor(processes: RequestMatcherLike, options: AuthenticationFilterOptions = {}) {
    this.requiresAuthentication =
      typeof processes === 'string' ? endpoint(['POST'], processes) : requestMatcher(processes);
    this.authenticationManager = options.authenticationManager;
    this.successHandler = options.successHandler ?? redirectToSavedRequest();
    this.failureHandler = options.failureHandler ?? unauthorized;
    this.authenticationDetailsSource = options.authenticationDetailsSource ?? webAuthenticationDetails;
  }

  /** Returns who has logged in, or throws an `AuthenticationException`, or answers itself and returns nothing. */
  abstract attemptAuthentication(req: Request, res: Response): Awaitable<Authentication | undefined>;

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    return this.requiresAuthentication.matches(req) ? this.#logIn(req, res) : chain();
  }

  /** Adds the request's details to a token, and has the manager check it, within the chain's throttling. */
  protected async authenticate(req: Request, token: Authentication): Promise<Authentication> {
    token.details ??= await this.authenticationDetailsSource(req);
    return checkCredentials(req, token, this.authenticationManager);
  }

  async #logIn(req: Request, res: Response): Promise<unknown> {
    const routine = sharedObjectOf(req, LoginRoutine);
    let authentication: Authentication | undefined;
    try {
      await routine.begin(req);
      authentication = await this.attemptAuthentication(req, res);
      if (!authentication) return;
      authentication = await routine.logIn(req, res, authentication);
    } catch (error) {
      if (!(error instanceof AuthenticationException)) throw error;
      await routine.fail(req, res, error);
      return this.failureHandler(req, res, error);
    }
    return this.successHandler(req, res, authentication);
  }
}
