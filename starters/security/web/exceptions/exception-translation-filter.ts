import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { GeneratedPage } from 'haricot/web';
import {
  AuthenticationException,
  InsufficientAuthenticationException,
} from '../../core/authentication/authentication-exceptions.js';
import { isAnonymous, isRememberMe } from '../../core/authentication/trust.js';
import { AccessDeniedException } from '../../core/authorization/access-rules.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { expectResponse } from '../http/response-watch.js';
import { FactorRequiredException } from '../login/login-step.js';
import type { RequestCache } from '../request-cache/request-cache.js';
import type { AccessDeniedHandler } from './access-denied-handlers.js';
import type { AuthenticationEntryPoint } from './entry-points.js';

/** Turns a security exception into a response: a prompt to log in where that could help, and otherwise "forbidden". */
export class ExceptionTranslationFilter implements Filter {
  /** @internal */
  constructor(
    public entryPoint: AuthenticationEntryPoint,
    public accessDeniedHandler: AccessDeniedHandler,
    private readonly requestCache: RequestCache,
    private readonly isLoginUrl: (url: string) => boolean,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    let rest: Awaitable<void>;
    try {
      rest = chain();
    } catch (error) {
      return this.translate(req, res, error);
    }
    return rest instanceof Promise ? rest.catch((error: unknown) => this.translate(req, res, error)) : undefined;
  }

  /** @internal @throws the error itself, if it is not a security exception */
  translate(req: Request, res: Response, error: unknown): Awaitable<unknown> {
    if (res.headersSent) throw error;
    if (error instanceof AuthenticationException) return this.askToLogIn(req, res, error);
    if (!(error instanceof AccessDeniedException)) throw error;
    const caller = exchangeOf(req).context.authentication;
    if (!isAnonymous(caller) && !isRememberMe(caller)) {
      return expectResponse(req, res, 'access denied handler', () => this.accessDeniedHandler(req, res, error));
    }
    return this.askToLogIn(req, res, new InsufficientAuthenticationException(undefined, { cause: error }));
  }

  private askToLogIn(req: Request, res: Response, reason: AuthenticationException): Awaitable<unknown> {
    exchangeOf(req).context.authentication = undefined;
    // A person is never returned to a login page. For other clients it is saved like any request, as in Spring.
    if (!(GeneratedPage.isWantedBy(req) && this.isLoginUrl(req.url))) this.requestCache.saveRequest(req, res);
    const entryPoint = reason instanceof FactorRequiredException ? reason.entryPoint : this.entryPoint;
    return expectResponse(req, res, 'entry point', () => entryPoint(req, res, reason));
  }
}
