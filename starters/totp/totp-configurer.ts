import type { Request } from 'express';
import { type Awaitable, HaricotError } from 'haricot';
import { enableFactors } from 'haricot/mfa';
import {
  AbstractHttpConfigurer,
  type Authentication,
  AuthenticationEventPublisher,
  type AuthenticationFailureHandler,
  BadCredentialsException,
  type AuthenticationSuccessHandler,
  AuthorizationFilter,
  FormLoginConfigurer,
  FreshLoginPolicy,
  type HttpSecurity,
  ProviderManager,
  redirectOnFailure,
  RequestCache,
  SecurityContextHolderFilter,
  Throttle,
  type ThrottleLimits,
  UserDetailsService,
  UsernamePasswordAuthenticationFilter,
} from 'haricot/security';
import { Authenticators } from './authenticators.js';
import { TotpAuthenticationFilter, TotpAuthenticationProvider } from './totp-authentication-filter.js';
import { TotpEnrolmentFilter } from './totp-enrolment-filter.js';
import { CODE_URL } from './totp-pages.js';
import { FACTOR_TOTP, TotpPolicies, TotpPolicy, type TotpRules } from './totp-policy.js';
import { TotpProperties } from './totp-properties.js';
import { markAsUnchecked, UncheckedLoginFilter } from './unchecked-logins.js';

/** The options of `http.totp()`. */
export class TotpConfigurer extends AbstractHttpConfigurer {
  #required: boolean | undefined;
  #issuer: string | undefined;
  #realm: string | undefined;
  #users: UserDetailsService | undefined;
  #exempt: TotpRules['exempt'];
  #loginPage: string | undefined;
  #successHandler: AuthenticationSuccessHandler | undefined;
  #formLogin: UsernamePasswordAuthenticationFilter | undefined;
  #throttle = new Throttle('totp', { perAccount: 5, perAddress: 50, windowSeconds: 900 });
  #policy!: TotpPolicy;

  /** Everyone needs a code, and enrols at their first login. Otherwise only users who have enrolled need one. */
  required(required = true): this {
    this.#required = required;
    return this;
  }

  /** The name that authenticator apps show. */
  issuer(name: string): this {
    this.#issuer = name;
    return this;
  }

  /** Keeps this chain's enrolments apart from those of a chain with other users, whose names may be the same. */
  realm(name: string): this {
    this.#realm = name;
    return this;
  }

  /** The local users, if they are not the app's one `UserDetailsService` bean. */
  userDetailsService(users: UserDetailsService): this {
    this.#users = users;
    return this;
  }

  /** Logins that need no code, such as those of machines. The test must return `true` for them. */
  exempt(test: (login: Authentication, req: Request) => Awaitable<boolean>): this {
    this.#exempt = checkedFunction('exempt', test);
    return this;
  }

  /** How many wrong codes are allowed. By default 5 for an account and 50 for an address, in 15 minutes. */
  throttle(limits: Partial<ThrottleLimits>): this {
    this.#throttle = new Throttle('totp', { ...this.#throttle.limits, ...limits });
    return this;
  }

  /** Where the code page sends a visitor who has no login to complete. By default form login's page, or `/login`. */
  loginPage(url: string): this {
    this.#loginPage = url;
    return this;
  }

  /** Responds to a right code. By default form login's handler does. */
  successHandler(handler: AuthenticationSuccessHandler): this {
    this.#successHandler = checkedFunction('successHandler', handler);
    return this;
  }

  /** Lets this chain's logins in without a code, although another chain has `totp()`: for a chain with other users. */
  override disable(): HttpSecurity {
    const guard = this.builder.getConfigurer(TotpGuard);
    if (guard) guard.asksForNoCode = true;
    return super.disable();
  }

  override async init(http: HttpSecurity): Promise<void> {
    const { context } = http;
    if (!context.containsBean(TotpPolicies)) {
      throw new HaricotError('MISSING_TOTP_STARTER', 'http.totp() needs its starter', {
        action: "Add @Import(TotpStarter), from 'haricot/totp', to your app.",
      });
    }
    const properties = await context.resolveBean(TotpProperties);
    this.#issuer ??= properties.issuer;
    const policy = (this.#policy = new TotpPolicy(await context.resolveBean(Authenticators), {
      required: this.#required ?? properties.required,
      realm: this.#realm,
      users: this.#users ?? (await context.getBeanProvider(UserDetailsService).getIfUnique()),
      exempt: this.#exempt,
    }));
    (await context.resolveBean(TotpPolicies)).add(policy);
    http.addCredentialStore(policy.credentialStore(), JSON.stringify([FACTOR_TOTP, this.#realm]));
    enableFactors(http, { factor: FACTOR_TOTP, page: CODE_URL });
    http.addLoginStep((login) => policy.claim(login));
    http.addLoginStep((login, step) => policy.review(login, step));
    http
      .getConfigurer(FormLoginConfigurer)
      ?.withObjectPostProcessor(UsernamePasswordAuthenticationFilter, (filter) => void (this.#formLogin = filter));
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const [policy, throttle] = [this.#policy, this.#throttle];
    const loginPage = this.#loginPage ?? http.getConfigurer(FormLoginConfigurer)?.getLoginPage() ?? '/login';
    const filter = new TotpAuthenticationFilter(policy, throttle, loginPage);
    // A manager of its own, so that codes work in a chain whose manager the app has replaced.
    const eventPublisher = await http.sharedObjectOrBean(AuthenticationEventPublisher);
    filter.authenticationManager = new ProviderManager(new TotpAuthenticationProvider(policy), { eventPublisher });
    const toSavedRequest = filter.successHandler;
    filter.successHandler = (...args) =>
      (this.#successHandler ?? this.#formLogin?.getSuccessHandler() ?? toSavedRequest)(...args);
    filter.failureHandler = backToCodePage;
    const requestCache = http.getSharedObject(RequestCache)!;
    const enrolment = new TotpEnrolmentFilter({
      policy,
      throttle,
      requestCache,
      issuer: this.#issuer,
      logger: http.logger,
      maxAgeSeconds: http.getSharedObject(FreshLoginPolicy)?.maxAgeSeconds ?? Infinity,
    });
    // Both act for a user who is logged in, so they follow the filters that end an expired session.
    http.addFilterBefore(await this.postProcess(filter), AuthorizationFilter);
    http.addFilterBefore(await this.postProcess(enrolment), AuthorizationFilter);
  }
}

/** Is applied to every chain. One without `totp()` would otherwise be a way around those that have it. */
export class TotpGuard extends AbstractHttpConfigurer {
  /** Whether this chain's logins need no code. They then count on no other chain where they would need one. */
  asksForNoCode = false;

  constructor(
    private readonly policies: TotpPolicies,
    private readonly properties: TotpProperties,
  ) {
    super();
  }

  override init(http: HttpSecurity): void {
    if (this.properties.enabled && !this.asksForNoCode && http.getConfigurer(FormLoginConfigurer)) http.totp();
    if (http.getConfigurer(TotpConfigurer)) this.asksForNoCode = false;
    else if (this.asksForNoCode) http.addLoginStep(markAsUnchecked);
    else {
      enableFactors(http);
      http.addLoginStep((login, step) => this.policies.claim(login, step));
      http.addLoginStep((login, step) => this.policies.review(login, step));
    }
  }

  override configure(http: HttpSecurity): void {
    if (!this.asksForNoCode) http.addFilterAfter(new UncheckedLoginFilter(this.policies), SecurityContextHolderFilter);
  }
}

const backToCodePage: AuthenticationFailureHandler = (req, res, failure) => {
  const flag = failure instanceof BadCredentialsException ? 'error' : 'unavailable';
  return redirectOnFailure(`${CODE_URL}?${flag}`)(req, res, failure);
};

function checkedFunction<F>(option: string, value: F): F {
  if (typeof value === 'function') return value;
  throw new HaricotError('INVALID_HANDLER', `${option} expected a function`, {
    action: `Pass a function to ${option}().`,
  });
}
