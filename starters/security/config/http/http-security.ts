import type { RequestHandler } from 'express';
import {
  ApplicationEventPublisher,
  CallSite,
  HaricotError,
  type ApplicationContext,
  type BeanType,
  type Class,
  type Logger,
} from 'haricot';
import { AuthenticationManagerDelegator } from '../../core/authentication/authentication-manager-delegator.js';
import {
  AuthenticationManager,
  type AuthenticationProvider,
} from '../../core/authentication/authentication-manager.js';
import { registerCredentialStore, type UserCredentialStore } from '../../core/users/user-credential-store.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import { declaredAt } from '../../web/chain/declared-at.js';
import { MiddlewareFilter, nameOf, type Filter } from '../../web/chain/filter.js';
import { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { MarkedUsers, markLocalUsers } from '../../web/login/local-users.js';
import { supervisorsOf, type Supervisor } from '../../web/login/impersonation.js';
import type { LoginStep } from '../../web/login/login-step.js';
import { ANY_REQUEST, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { requestMatcher, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { LoginPage, type LoginPageSection } from '../../web/pages/login-page.js';
import { AuthenticationManagerBuilder } from '../authentication/authentication-manager-builder.js';
import {
  AbstractConfiguredSecurityBuilder,
  type Customizer,
} from '../builders/abstract-configured-security-builder.js';
import { BuildSteps } from '../builders/build-steps.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { AnonymousConfigurer } from './anonymous-configurer.js';
import { AuthorizeHttpRequestsConfigurer } from './authorize-http-requests-configurer.js';
import { shareChainParts } from './chain-parts.js';
import { CorsConfigurer } from './cors-configurer.js';
import { CsrfConfigurer } from './csrf-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import { inheritsDoFilter, isBuiltIn, OrderedFilters } from './filter-order.js';
import { FormLoginConfigurer } from './form-login-configurer.js';
import { HeadersConfigurer } from './headers-configurer.js';
import { HttpBasicConfigurer } from './http-basic-configurer.js';
import { HttpsRedirectConfigurer } from './https-redirect-configurer.js';
import { LoginThrottlingConfigurer } from './login-throttling-configurer.js';
import { LogoutConfigurer } from './logout-configurer.js';
import { OAuth2ResourceServerConfigurer } from './oauth2-resource-server-configurer.js';
import { PortMapperConfigurer } from './port-mapper-configurer.js';
import { RememberMeConfigurer } from './remember-me-configurer.js';
import { RequestCacheConfigurer } from './request-cache-configurer.js';
import { SecurityContextConfigurer } from './security-context-configurer.js';
import { SessionManagementConfigurer } from './session-management-configurer.js';
import { FILTER_HOOKS, warnOfUncalledHooks } from './uncalled-hooks.js';

/** A filter, or any Express middleware. */
export type FilterLike = Filter | RequestHandler;

/** The class of a filter, or middleware that was added before. */
export type FilterPosition = Class<Filter> | RequestHandler;

/**
 * Builds one `SecurityFilterChain`. It is a prototype bean, so each chain gets its own, with the defaults applied.
 *
 * @example
 * ```ts
 * http
 *   .authorizeHttpRequests((rules) => rules.requestMatchers('/admin/**').hasRole('ADMIN').anyRequest().authenticated())
 *   .formLogin()
 *   .build();
 * ```
 */
export class HttpSecurity extends AbstractConfiguredSecurityBuilder<SecurityFilterChain> {
  static readonly #registered = new Map<string, unknown>();
  /** @internal */
  readonly generatedLoginPage = new LoginPage();
  readonly #loginSteps: LoginStep[] = [];
  readonly #filters = new OrderedFilters();
  #matcher: RequestMatcher = ANY_REQUEST;
  /** The line that warnings give for this chain: that of its matcher, else of its first rules, login or filter. */
  #site: CallSite | undefined;
  #authenticationManager: AuthenticationManager | undefined;

  /** @internal */
  constructor(
    /** Builds this chain's own manager, whose parent is the global one. */
    readonly authenticationManagerBuilder: AuthenticationManagerBuilder,
    readonly context: ApplicationContext,
    readonly logger: Logger,
  ) {
    super('HttpSecurity', authenticationManagerBuilder.objectPostProcessor);
    this.startSteps = context.steps && new BuildSteps(context.steps, this);
    this.setSharedObject(AuthenticationManagerBuilder, authenticationManagerBuilder);
    this.setSharedObject(ApplicationEventPublisher, context.getBean(ApplicationEventPublisher));
  }

  /**
   * Gives every `HttpSecurity` a method that applies a starter's configurer. Declare its type first.
   *
   * @example
   * ```ts
   * declare module 'haricot/security' {
   *   interface HttpSecurity {
   *     codeLogin(customizer?: Customizer<CodeLoginConfigurer>): this;
   *   }
   * }
   * HttpSecurity.register('codeLogin', CodeLoginConfigurer);
   * ```
   */
  static register(method: keyof HttpSecurity, type: new () => AbstractHttpConfigurer): void {
    if (HttpSecurity.#registered.get(method) === type) return;
    if (method in HttpSecurity.prototype || !(type?.prototype instanceof AbstractHttpConfigurer)) {
      const isTaken = method in HttpSecurity.prototype;
      throw new HaricotError(
        'INVALID_DSL_METHOD',
        isTaken
          ? `HttpSecurity already has a member named ${method}`
          : `${method}() needs a class that extends AbstractHttpConfigurer`,
        {
          action: isTaken
            ? 'Choose another name, or check whether the starter is installed twice.'
            : 'Pass the class itself, after its declaration.',
        },
      );
    }
    HttpSecurity.#registered.set(method, type);
    Object.defineProperty(HttpSecurity.prototype, method, {
      configurable: true,
      writable: true,
      value(this: HttpSecurity, customizer?: Customizer<AbstractHttpConfigurer>) {
        this.#site ??= CallSite.ofCaller();
        return this.#use(type, customizer);
      },
    });
  }

  /** Limits this chain to some requests. Without it, the chain takes every request. */
  securityMatcher(...patterns: RequestMatcherLike[]): this {
    this.assertNotBuilt('a matcher');
    this.#matcher = requestMatcher(...patterns);
    this.#site = CallSite.ofCaller();
    return this;
  }

  /** Who may make which request. The first rule that matches decides; where none does, the request is denied. */
  authorizeHttpRequests(customizer: Customizer<AuthorizeHttpRequestsConfigurer>): this {
    this.#site ??= CallSite.ofCaller();
    return this.#use(AuthorizeHttpRequestsConfigurer, customizer);
  }

  /** Login by a form or a JSON body, with a generated page unless you name yours. */
  formLogin(customizer?: Customizer<FormLoginConfigurer>): this {
    this.#site ??= CallSite.ofCaller();
    return this.#use(FormLoginConfigurer, customizer);
  }

  /** Login by HTTP Basic: a username and a password in the `Authorization` header of each request. */
  httpBasic(customizer?: Customizer<HttpBasicConfigurer>): this {
    this.#site ??= CallSite.ofCaller();
    return this.#use(HttpBasicConfigurer, customizer);
  }

  /** Login by a bearer token on each request: `(server) => server.jwt()`. */
  oauth2ResourceServer(customizer: Customizer<OAuth2ResourceServerConfigurer>): this {
    this.#site ??= CallSite.ofCaller();
    return this.#use(OAuth2ResourceServerConfigurer, customizer);
  }

  /** Responds with 429 once too many logins have failed for an account, or from an address. */
  loginThrottling(customizer?: Customizer<LoginThrottlingConfigurer>): this {
    return this.#use(LoginThrottlingConfigurer, customizer);
  }

  /** A cookie that logs a user in again after their session has ended. */
  rememberMe(customizer?: Customizer<RememberMeConfigurer>): this {
    return this.#use(RememberMeConfigurer, customizer);
  }

  /** Configures logout, which is on by default: a POST to `/logout` ends the session. */
  logout(customizer?: Customizer<LogoutConfigurer>): this {
    return this.#use(LogoutConfigurer, customizer);
  }

  /** Configures the authentication of a visitor who has not logged in, which is on by default. */
  anonymous(customizer?: Customizer<AnonymousConfigurer>): this {
    return this.#use(AnonymousConfigurer, customizer);
  }

  /** Configures CSRF protection, which is on by default: a request that changes state needs a token. */
  csrf(customizer?: Customizer<CsrfConfigurer>): this {
    return this.#use(CsrfConfigurer, customizer);
  }

  /** Configures the security headers of responses, five of which are on by default. */
  headers(customizer?: Customizer<HeadersConfigurer>): this {
    return this.#use(HeadersConfigurer, customizer);
  }

  /** Lets pages of other origins make requests. A `CorsConfigurationSource` bean switches this on by itself. */
  cors(customizer?: Customizer<CorsConfigurer>): this {
    return this.#use(CorsConfigurer, customizer);
  }

  /** Redirects plain HTTP to HTTPS. Behind a proxy that ends TLS, set `server.trust-proxy`. */
  redirectToHttps(customizer?: Customizer<HttpsRedirectConfigurer>): this {
    return this.#use(HttpsRedirectConfigurer, customizer);
  }

  /** Which HTTPS port `redirectToHttps()` chooses for an HTTP port. */
  portMapper(customizer?: Customizer<PortMapperConfigurer>): this {
    return this.#use(PortMapperConfigurer, customizer);
  }

  /** Configures the response to a request that needs a login, and to one that is denied. */
  exceptionHandling(customizer?: Customizer<ExceptionHandlingConfigurer>): this {
    return this.#use(ExceptionHandlingConfigurer, customizer);
  }

  /** Configures how the page that asked for a login is saved, so that the user returns to it. */
  requestCache(customizer?: Customizer<RequestCacheConfigurer>): this {
    return this.#use(RequestCacheConfigurer, customizer);
  }

  /** Configures where a login is kept between requests; by default in the session. */
  securityContext(customizer?: Customizer<SecurityContextConfigurer>): this {
    return this.#use(SecurityContextConfigurer, customizer);
  }

  /** Configures when sessions are created, how many a user may have, and the protection against fixation. */
  sessionManagement(customizer?: Customizer<SessionManagementConfigurer>): this {
    return this.#use(SessionManagementConfigurer, customizer);
  }

  /** Users of this chain alone, who are tried before the global ones. */
  userDetailsService(users: UserDetailsService): this {
    this.authenticationManagerBuilder.userDetailsService(users);
    return this;
  }

  /** A provider of this chain alone, which is tried before the global manager. */
  authenticationProvider(provider: AuthenticationProvider): this {
    this.authenticationManagerBuilder.authenticationProvider(provider);
    return this;
  }

  /** Replaces this chain's manager, its parent included. */
  authenticationManager(manager: AuthenticationManager): this {
    this.assertNotConfiguring('a manager');
    this.#authenticationManager = manager;
    return this;
  }

  /** Adds a filter whose class is, or extends, one with a known place. */
  addFilter(filter: Filter): this {
    return this.#addFilter(filter, filter.constructor, 0);
  }

  /** Adds a filter or Express middleware just before the position of another. */
  addFilterBefore(filter: FilterLike, position: FilterPosition): this {
    this.#site ??= CallSite.ofCaller();
    return this.#addFilter(filter, position, -1);
  }

  /** Adds a filter or Express middleware just after the position of another. */
  addFilterAfter(filter: FilterLike, position: FilterPosition): this {
    this.#site ??= CallSite.ofCaller();
    return this.#addFilter(filter, position, 1);
  }

  /** Adds a filter in the place of another, which stays if the chain has it. */
  addFilterAt(filter: FilterLike, position: FilterPosition): this {
    this.#site ??= CallSite.ofCaller();
    return this.#addFilter(filter, position, 0);
  }

  /** Adds a step that every login of this chain passes, after those that were added before or, with `first`, before them. */
  addLoginStep(step: LoginStep, { first = false }: { first?: boolean } = {}): this {
    this.assertNotBuilt('a login step');
    if (typeof step !== 'function') {
      throw new HaricotError('INVALID_HANDLER', 'addLoginStep expected a function', {
        action: 'Pass (authentication, { req }) => ...',
      });
    }
    if (first) this.#loginSteps.unshift(step);
    else this.#loginSteps.push(step);
    return this;
  }

  /** Notes on each login whether its user is one of these, for `isLocalUser` and `requireFreshLogin`. The first call counts. */
  localUsers(users: UserDetailsService): this {
    if (this.getSharedObject(MarkedUsers)) return this;
    return this.setSharedObject(MarkedUsers, users).addLoginStep(markLocalUsers(users), { first: true });
  }

  /**
   * Registers what a login keeps under usernames, for `credentialStoresOf`.
   *
   * @param key stores with the same key, such as the repository that several chains share, are listed once
   */
  addCredentialStore(store: UserCredentialStore, key: unknown = store): this {
    this.assertNotBuilt('a credential store');
    if (!store?.title || typeof store.deleteUser !== 'function' || typeof store.renameUser !== 'function') {
      throw new HaricotError('INVALID_HANDLER', 'addCredentialStore expected a UserCredentialStore', {
        action: 'Pass an object with a title, deleteUser(username) and renameUser(from, to).',
      });
    }
    registerCredentialStore(this.context, store, key);
    return this;
  }

  /** Lets a filter see, in every chain of the app, each request of a `SwitchUserAuthenticationToken` that names it. */
  superviseImpersonations(name: string, supervisor: Supervisor): this {
    const supervisors = supervisorsOf(this.context);
    if (supervisors.has(name)) {
      throw new HaricotError('INVALID_SWITCH_USER', `two chains start impersonations at ${name}`, {
        action: 'Call switchUser() only on the chain that takes this URL, or give the other its own switchUserUrl().',
      });
    }
    supervisors.set(name, supervisor);
    return this;
  }

  /** Adds to the generated login page, if this chain has one. */
  addLoginPageSection(section: LoginPageSection): this {
    this.assertNotBuilt('a section');
    if (typeof section !== 'object' || !(section?.render ?? section?.messages ?? section?.script)) {
      throw new HaricotError('INVALID_PAGE', 'a section of the login page needs render(), messages or a script', {
        action: 'Pass an object such as { render: (req) => html`<a href="/help">Help</a>` }.',
      });
    }
    this.generatedLoginPage.add(section);
    return this;
  }

  /** @internal The app's own page for form login, which the chain's other logins share. */
  get formLoginPage(): string | undefined {
    return this.getConfigurer(FormLoginConfigurer)?.ownLoginPage;
  }

  /** For configurers: the shared object of a type, else the app's bean of that type, if there is one. */
  async sharedObjectOrBean<T>(type: BeanType<T>): Promise<T | undefined> {
    return this.getSharedObject(type) ?? this.context.getBeanProvider(type).getIfAvailable();
  }

  protected override async beforeConfigure(): Promise<void> {
    const manager = this.#authenticationManager ?? (await this.authenticationManagerBuilder.build());
    this.setSharedObject(AuthenticationManager, manager ?? new AuthenticationManagerDelegator(() => undefined));
    await shareChainParts(this, this.#loginSteps);
  }

  protected performBuild(): SecurityFilterChain {
    const chain = new SecurityFilterChain(this.#matcher, this.#filters.sorted, this.sharedObjects, isBuiltIn);
    this.startSteps?.record(
      `${this.startSteps.name} has built the chain for ${chain.description}, with its filters sorted: ${chain.filters.map(nameOf).join(', ') || 'none'}.`,
    );
    return declaredAt(chain, this.#site);
  }

  #use<C extends AbstractHttpConfigurer>(type: new () => C, customizer: Customizer<C> | undefined): this {
    const configurer = this.getConfigurer(type) ?? new type();
    this.startSteps?.apply(configurer, CallSite.ofCaller(1));
    return this.with(configurer, customizer);
  }

  #addFilter(filter: FilterLike, position: unknown, offset: -1 | 0 | 1): this {
    this.assertNotBuilt('a filter');
    if (
      typeof filter === 'function' &&
      filter.length < 4 &&
      !(filter.prototype as Partial<Filter> | undefined)?.doFilter
    ) {
      this.#filters.add(new MiddlewareFilter(filter), filter, position, offset);
    } else if (typeof filter === 'object' && typeof filter.doFilter === 'function') {
      if (inheritsDoFilter(filter)) warnOfUncalledHooks(this.logger, filter, FILTER_HOOKS);
      this.#filters.add(filter, filter.constructor, position, offset);
    } else {
      throw new HaricotError('NOT_A_FILTER', 'expected a Filter or Express middleware, but got something else', {
        action: 'Add an object with doFilter(req, res, chain), not its class, or middleware (req, res, next).',
      });
    }
    // A filter with a place of its own is added by shared code, whose line would say nothing about it.
    this.startSteps?.record(
      `Add the filter ${nameOf(this.#filters.last!)}.`,
      position === filter.constructor ? filter.constructor : CallSite.ofCaller(1),
    );
    return this;
  }
}
