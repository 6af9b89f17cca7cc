import { writeCookie } from '../../web/http/cookies.js';
import { toFunction, type FunctionOrObject } from '../../web/http/handlers.js';
import { sendRedirect } from '../../web/http/responses.js';
import { LogoutFilter } from '../../web/logout/logout-filter.js';
import type { LogoutHandler } from '../../web/logout/logout-routine.js';
import { byRequest, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { endpoint } from '../../web/matchers/path-request-matchers.js';
import { requestMatcher, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { AbstractAuthenticationFilterConfigurer } from './abstract-authentication-filter-configurer.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { AuthorizeHttpRequestsConfigurer } from './authorize-http-requests-configurer.js';
import { CsrfConfigurer } from './csrf-configurer.js';
import { FormLoginConfigurer } from './form-login-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { checkedPath, checkedUrl, withFlag } from './urls.js';

type LogoutSuccessHandlerLike = FunctionOrObject<LogoutHandler, 'onLogoutSuccess'>;

/** The options of `http.logout()`. */
export class LogoutConfigurer extends AbstractHttpConfigurer {
  /** @internal */
  readonly handlers: LogoutHandler[] = [];
  /** @internal */
  invalidatesSession = true;
  /** @internal */
  clearsAuthentication = true;
  /** @internal */
  url = '/logout';
  readonly #successHandlers: [LogoutHandler, RequestMatcher][] = [];
  #matcher: RequestMatcher | undefined;
  #success: string | LogoutHandler | undefined;
  #permitAll = false;

  /** The path that logs out: by POST, and also by GET, PUT and DELETE where CSRF protection is disabled. */
  logoutUrl(url: string): this {
    this.url = checkedPath('logoutUrl', url);
    this.#matcher = undefined;
    return this;
  }

  /** Which requests log out, in place of `logoutUrl`. */
  logoutRequestMatcher(...patterns: RequestMatcherLike[]): this {
    this.#matcher = requestMatcher(...patterns);
    return this;
  }

  /** Where a logout ends; by default at the login page with `?logout`. */
  logoutSuccessUrl(url: string): this {
    this.#success = checkedUrl('logoutSuccessUrl', url);
    return this;
  }

  /** Responds to a logout, in place of the redirect. */
  logoutSuccessHandler(handler: LogoutSuccessHandlerLike): this {
    this.#success = toFunction(handler, 'onLogoutSuccess', 'logoutSuccessHandler');
    return this;
  }

  /** Responds to the logouts that match, unless there is a `logoutSuccessHandler`. */
  defaultLogoutSuccessHandlerFor(handler: LogoutSuccessHandlerLike, ...patterns: RequestMatcherLike[]): this {
    this.#successHandlers.push([
      toFunction(handler, 'onLogoutSuccess', 'defaultLogoutSuccessHandlerFor'),
      requestMatcher(...patterns),
    ]);
    return this;
  }

  /** Runs at each logout, while the session is still there. */
  addLogoutHandler(handler: FunctionOrObject<LogoutHandler, 'logout'>): this {
    this.handlers.push(toFunction(handler, 'logout', 'addLogoutHandler'));
    return this;
  }

  /** Clears these cookies at each logout. */
  deleteCookies(...names: string[]): this {
    return this.addLogoutHandler((req, res) => names.forEach((name) => writeCookie(req, res, name, undefined)));
  }

  /** `false` keeps the session, with all but the login. */
  invalidateHttpSession(invalidate: boolean): this {
    this.invalidatesSession = invalidate;
    return this;
  }

  /** `false` leaves the user in the security context until this request ends. The stored login is removed either way. */
  clearAuthentication(clear: boolean): this {
    this.clearsAuthentication = clear;
    return this;
  }

  /** Opens the page where a logout ends to everyone. */
  permitAll(permitAll = true): this {
    this.#permitAll = permitAll;
    return this;
  }

  override init(http: HttpSecurity): void {
    if (!this.#permitAll || typeof this.#success === 'function') return;
    http.getConfigurer(AuthorizeHttpRequestsConfigurer)?.permitFirst(this.#successUrl(http));
  }

  override configure(http: HttpSecurity): Promise<void> {
    const methods = http.getConfigurer(CsrfConfigurer) ? ['POST'] : ['GET', 'POST', 'PUT', 'DELETE'];
    const url = this.#successUrl(http);
    const successHandler =
      typeof this.#success === 'function'
        ? this.#success
        : byRequest(this.#successHandlers, (req, res) => sendRedirect(req, res, url));
    return this.addFilter(new LogoutFilter(this.#matcher ?? endpoint(methods, this.url), successHandler));
  }

  #successUrl(http: HttpSecurity): string {
    const login = http.getConfigurer(FormLoginConfigurer) ?? http.getConfigurer(AbstractAuthenticationFilterConfigurer);
    const loginPage = login?.getLoginPage() ?? '/login';
    return typeof this.#success === 'string' ? this.#success : withFlag(loginPage, 'logout');
  }
}
