import type { Request } from 'express';
import { changesState, CsrfFilter, MissingCsrfTokenException } from '../../web/csrf/csrf-filter.js';
import {
  CookieCsrfTokenRepository,
  HttpSessionCsrfTokenRepository,
  type CsrfTokenRepository,
} from '../../web/csrf/csrf-token-repository.js';
import {
  SpaCsrfTokenRequestHandler,
  XorCsrfTokenRequestAttributeHandler,
  type CsrfTokenRequestAttributeHandler,
} from '../../web/csrf/csrf-token-request-handler.js';
import { forbidden, type AccessDeniedHandler } from '../../web/exceptions/access-denied-handlers.js';
import { expectResponse } from '../../web/http/response-watch.js';
import type { RequestMatcher } from '../../web/matchers/request-matcher.js';
import { requestMatcher, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { SessionPolicy } from '../../web/session/session-policy.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { InvalidSessionStrategy } from './session-management-configurer.js';

/** The options of `http.csrf()`. */
export class CsrfConfigurer extends AbstractHttpConfigurer {
  readonly #ignored: RequestMatcher[] = [];
  #repository: CsrfTokenRepository | undefined;
  #requestHandler: CsrfTokenRequestAttributeHandler = new XorCsrfTokenRequestAttributeHandler();
  #isProtected: (req: Request) => boolean = changesState;

  /** Where the token is kept: by default in the session, and for a stateless chain in a cookie. */
  csrfTokenRepository(repository: CsrfTokenRepository): this {
    this.#repository = repository;
    return this;
  }

  /** How the token is given to pages and read from requests; by default it is masked anew for each response. */
  csrfTokenRequestHandler(handler: CsrfTokenRequestAttributeHandler): this {
    this.#requestHandler = handler;
    return this;
  }

  /** For a single-page app: the cookie `XSRF-TOKEN` is always there, for scripts to send back as `X-XSRF-TOKEN`. */
  spa(): this {
    return this.csrfTokenRepository(CookieCsrfTokenRepository.withHttpOnlyFalse()).csrfTokenRequestHandler(
      new SpaCsrfTokenRequestHandler(),
    );
  }

  /** Requests that need no token, such as web hooks. */
  ignoringRequestMatchers(...patterns: RequestMatcherLike[]): this {
    this.#ignored.push(requestMatcher(...patterns));
    return this;
  }

  /** Which requests need a token, in place of all but GET, HEAD, OPTIONS and TRACE. */
  requireCsrfProtectionMatcher(...patterns: RequestMatcherLike[]): this {
    const matcher = requestMatcher(...patterns);
    this.#isProtected = (req) => matcher.match(req) !== undefined;
    return this;
  }

  override configure(http: HttpSecurity): Promise<void> {
    const { stateless } = http.getSharedObject(SessionPolicy)!;
    return this.addFilter(
      new CsrfFilter({
        repository:
          this.#repository ?? (stateless ? new CookieCsrfTokenRepository() : new HttpSessionCsrfTokenRepository()),
        requestHandler: this.#requestHandler,
        requiresProtection: (req) => this.#isProtected(req) && !this.#ignored.some((matcher) => matcher.matches(req)),
        accessDeniedHandler: csrfFailureHandler(http),
        logger: http.logger,
      }),
    );
  }
}

/** A form that is posted with no token on record has most likely outlived its session. */
function csrfFailureHandler(http: HttpSecurity): AccessDeniedHandler {
  const denied = http.getConfigurer(ExceptionHandlingConfigurer)?.createAccessDeniedHandler() ?? forbidden;
  const invalidSession = http.getSharedObject(InvalidSessionStrategy);
  return (req, res, denial) =>
    invalidSession && denial instanceof MissingCsrfTokenException
      ? expectResponse(req, res, 'invalid session strategy', () => invalidSession(req, res))
      : expectResponse(req, res, 'access denied handler', () => denied(req, res, denial));
}
