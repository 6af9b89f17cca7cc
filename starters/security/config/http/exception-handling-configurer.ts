import {
  accessDeniedPage,
  forbidden,
  type AccessDeniedHandler,
  type AccessDeniedHandlerLike,
} from '../../web/exceptions/access-denied-handlers.js';
import {
  httpStatusEntryPoint,
  type AuthenticationEntryPoint,
  type AuthenticationEntryPointLike,
} from '../../web/exceptions/entry-points.js';
import { ExceptionTranslationFilter } from '../../web/exceptions/exception-translation-filter.js';
import { toFunction } from '../../web/http/handlers.js';
import { byRequest, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { requestMatcher, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { RequestCache } from '../../web/request-cache/request-cache.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { checkedPath } from './urls.js';

/** The options of `http.exceptionHandling()`. */
export class ExceptionHandlingConfigurer extends AbstractHttpConfigurer {
  readonly #entryPoints: [AuthenticationEntryPoint, RequestMatcher][] = [];
  readonly #deniedHandlers: [AccessDeniedHandler, RequestMatcher][] = [];
  #entryPoint: AuthenticationEntryPoint | undefined;
  #deniedHandler: AccessDeniedHandler | undefined;

  /** Responds to every request that needs a login. With it, no login page is generated. */
  authenticationEntryPoint(entryPoint: AuthenticationEntryPointLike): this {
    this.#entryPoint = toFunction(entryPoint, 'commence', 'authenticationEntryPoint');
    return this;
  }

  /** Responds to those that match. The first one added also responds to those that match none, as in Spring. */
  defaultAuthenticationEntryPointFor(
    entryPoint: AuthenticationEntryPointLike,
    ...patterns: RequestMatcherLike[]
  ): this {
    this.#entryPoints.push([
      toFunction(entryPoint, 'commence', 'defaultAuthenticationEntryPointFor'),
      requestMatcher(...patterns),
    ]);
    return this;
  }

  /** Responds to every request that is denied to someone who has logged in. */
  accessDeniedHandler(handler: AccessDeniedHandlerLike): this {
    this.#deniedHandler = toFunction(handler, 'handle', 'accessDeniedHandler');
    return this;
  }

  /** Lets the route of this path, for the request's own method, write the 403 page. */
  accessDeniedPage(url: string): this {
    return this.accessDeniedHandler(accessDeniedPage(checkedPath('accessDeniedPage', url)));
  }

  /** Responds to the denied requests that match. If it is the only one added, it responds to all of them, as in Spring. */
  defaultAccessDeniedHandlerFor(handler: AccessDeniedHandlerLike, ...patterns: RequestMatcherLike[]): this {
    this.#deniedHandlers.push([
      toFunction(handler, 'handle', 'defaultAccessDeniedHandlerFor'),
      requestMatcher(...patterns),
    ]);
    return this;
  }

  /** @internal */
  get hasOwnEntryPoint(): boolean {
    return this.#entryPoint !== undefined;
  }

  /** @internal */
  createAccessDeniedHandler(): AccessDeniedHandler {
    const only = this.#deniedHandlers.length === 1 ? this.#deniedHandlers[0]![0] : undefined;
    return this.#deniedHandler ?? only ?? byRequest(this.#deniedHandlers, forbidden);
  }

  override configure(http: HttpSecurity): Promise<void> {
    const entryPoint =
      this.#entryPoint ?? byRequest(this.#entryPoints, this.#entryPoints[0]?.[0] ?? httpStatusEntryPoint(403));
    return this.addFilter(
      new ExceptionTranslationFilter(
        entryPoint,
        this.createAccessDeniedHandler(),
        http.getSharedObject(RequestCache)!,
        (url) => http.generatedLoginPage.isLoginUrl(url),
      ),
    );
  }
}
