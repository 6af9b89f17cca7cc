import { withoutQuery } from '../../web/chain/exchange.js';
import { SecurityContextRepository } from '../../web/context/security-context-repository.js';
import { loginUrlEntryPoint, type AuthenticationEntryPoint } from '../../web/exceptions/entry-points.js';
import { UsernamePasswordAuthenticationFilter } from '../../web/form-login/username-password-authentication-filter.js';
import { toFunction } from '../../web/http/handlers.js';
import type { AbstractAuthenticationProcessingFilter } from '../../web/login/abstract-authentication-processing-filter.js';
import type { AuthenticationDetailsSourceLike } from '../../web/login/authentication-details.js';
import {
  redirectOnFailure,
  redirectToSavedRequest,
  unauthorized,
  type AuthenticationFailureHandler,
  type AuthenticationFailureHandlerLike,
  type AuthenticationSuccessHandlerLike,
} from '../../web/login/login-handlers.js';
import { BROWSER } from '../../web/matchers/header-request-matchers.js';
import type { RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { LOGIN_PAGE_URL } from '../../web/pages/login-page.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { AuthorizeHttpRequestsConfigurer } from './authorize-http-requests-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { checkedPath, checkedUrl, withFlag } from './urls.js';

/**
 * The base of a login's part of the DSL: its URLs, handlers, entry point and place in the chain.
 *
 * @example
 * ```ts
 * class CodeLoginConfigurer extends AbstractAuthenticationFilterConfigurer<CodeFilter> {
 *   constructor() {
 *     super(new CodeFilter('/login/code'), '/login/code');
 *   }
 * }
 * ```
 */
export abstract class AbstractAuthenticationFilterConfigurer<
  F extends AbstractAuthenticationProcessingFilter = AbstractAuthenticationProcessingFilter,
> extends AbstractHttpConfigurer {
  readonly #filter: F;
  #loginPage: string | undefined;
  #loginProcessingUrl: string | undefined;
  #failure: string | AuthenticationFailureHandler | undefined;
  #repository: SecurityContextRepository | undefined;
  #permitAll = false;

  /** @param defaultLoginProcessingUrl without one, the credentials are posted to the login page's path */
  constructor(filter: F, defaultLoginProcessingUrl?: string) {
    super();
    this.#filter = filter;
    if (filter.failureHandler !== unauthorized) this.#failure = filter.failureHandler;
    if (defaultLoginProcessingUrl)
      this.#loginProcessingUrl = checkedPath('loginProcessingUrl', defaultLoginProcessingUrl);
  }

  /** The path of a page that your routes serve, in place of the generated one. */
  loginPage(url: string): this {
    this.#loginPage = checkedUrl('loginPage', url);
    return this;
  }

  /** Where the credentials are sent. */
  loginProcessingUrl(url: string): this {
    this.#loginProcessingUrl = checkedPath('loginProcessingUrl', url);
    return this;
  }

  /** Where a login ends when no page asked for it or, with `always`, in any case. */
  defaultSuccessUrl(url: string, always = false): this {
    return this.successHandler(redirectToSavedRequest(checkedUrl('defaultSuccessUrl', url), always));
  }

  /** Responds to a successful login, in place of the redirect. */
  successHandler(handler: AuthenticationSuccessHandlerLike): this {
    this.#filter.setAuthenticationSuccessHandler(handler ?? redirectToSavedRequest());
    return this;
  }

  /** Where a failed login is sent; by default to the login page with `?error`. */
  failureUrl(url: string): this {
    this.#failure = checkedUrl('failureUrl', url);
    return this;
  }

  /** Responds to a failed login, in place of the redirect. */
  failureHandler(handler: AuthenticationFailureHandlerLike): this {
    this.#failure = toFunction(handler, 'onAuthenticationFailure', 'failureHandler');
    return this;
  }

  /** Builds the `details` of a login from its request. */
  authenticationDetailsSource(source: AuthenticationDetailsSourceLike): this {
    if (source) this.#filter.setAuthenticationDetailsSource(source);
    return this;
  }

  /** Where this login is saved. The chain also reads it from there, unless `securityContext()` names another place. */
  securityContextRepository(repository: SecurityContextRepository): this {
    this.#repository = repository;
    return this;
  }

  /** Opens the login page, the processing URL and the failure URL to everyone. */
  permitAll(permitAll = true): this {
    this.#permitAll = permitAll;
    return this;
  }

  /** Whether the app serves the login page: this login's own, else that of the chain's form login. */
  isCustomLoginPage(): boolean {
    return this.#customLoginPage() !== undefined;
  }

  /** The URL of the login page: the app's own, else `/login`. */
  getLoginPage(): string {
    return this.#customLoginPage() ?? LOGIN_PAGE_URL;
  }

  /** The path to which the credentials are sent. */
  getLoginProcessingUrl(): string {
    const page = this.getLoginPage();
    return this.#loginProcessingUrl ?? (page.startsWith('/') ? withoutQuery(page) : LOGIN_PAGE_URL);
  }

  /** Where a failed login is sent; `undefined` if there is a failure handler. */
  getFailureUrl(): string | undefined {
    const failure = this.#failureUrlOrHandler();
    return typeof failure === 'string' ? failure : undefined;
  }

  /** @internal */
  get ownLoginPage(): string | undefined {
    return this.#loginPage;
  }

  override init(http: HttpSecurity): void | Promise<void> {
    const failureUrl = this.getFailureUrl();
    http.generatedLoginPage.addLoginUrl(this.getLoginPage());
    if (!this.isCustomLoginPage()) {
      http.generatedLoginPage.isNeeded = true;
      if (failureUrl) http.generatedLoginPage.addFailureUrl(failureUrl);
    }
    const entryPoint = this.getAuthenticationEntryPoint();
    if (entryPoint)
      http.getConfigurer(ExceptionHandlingConfigurer)?.defaultAuthenticationEntryPointFor(entryPoint, BROWSER);
    if (this.#permitAll) {
      const rules = http.getConfigurer(AuthorizeHttpRequestsConfigurer);
      rules?.permitFirst(this.getLoginPage(), this.getLoginProcessingUrl(), failureUrl);
    }
    if (this.#repository && !http.getSharedObject(SecurityContextRepository)) {
      http.setSharedObject(SecurityContextRepository, this.#repository);
    }
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const filter = this.#filter;
    const failure = this.#failureUrlOrHandler();
    filter.setRequiresAuthenticationRequestMatcher(this.createLoginProcessingUrlMatcher(this.getLoginProcessingUrl()));
    filter.setAuthenticationFailureHandler(typeof failure === 'string' ? redirectOnFailure(failure) : failure);
    if (this.#repository) filter.setSecurityContextRepository(this.#repository);
    this.addAuthenticationFilter(http, await this.postProcess(filter));
  }

  /** The filter that was passed to the constructor. */
  protected getAuthenticationFilter(): F {
    return this.#filter;
  }

  /** Which requests are logins: by default a POST to the URL. For a callback, return `requestMatcher('GET', url)`. */
  protected createLoginProcessingUrlMatcher(url: string): RequestMatcherLike {
    return url;
  }

  /** How a browser is asked to log in: by default by a redirect to the login page. `undefined` leaves it to others. */
  protected getAuthenticationEntryPoint(): AuthenticationEntryPoint | undefined {
    return loginUrlEntryPoint(this.getLoginPage());
  }

  /** Gives the filter its place: by default just before that of form login. */
  protected addAuthenticationFilter(http: HttpSecurity, filter: F): void {
    http.addFilterBefore(filter, UsernamePasswordAuthenticationFilter);
  }

  #customLoginPage(): string | undefined {
    return this.#loginPage ?? this.builder?.formLoginPage;
  }

  #failureUrlOrHandler(): string | AuthenticationFailureHandler {
    return this.#failure ?? withFlag(this.getLoginPage(), 'error');
  }
}
