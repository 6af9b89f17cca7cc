import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';
import type { SelfDescription } from '../../core/self-description.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import type { SecurityContextRepository } from '../context/security-context-repository.js';
import { toFunction } from '../http/handlers.js';
import { expectResponse } from '../http/response-watch.js';
import { endpoint } from '../matchers/path-request-matchers.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { requestMatcher, type RequestMatcherLike } from '../matchers/request-matchers.js';
import {
  webAuthenticationDetails,
  type AuthenticationDetailsSource,
  type AuthenticationDetailsSourceLike,
} from './authentication-details.js';
import { checkCredentials, throttledManager } from './check-credentials.js';
import {
  redirectToSavedRequest,
  unauthorized,
  type AuthenticationFailureHandler,
  type AuthenticationFailureHandlerLike,
  type AuthenticationSuccessHandler,
  type AuthenticationSuccessHandlerLike,
} from './login-handlers.js';
import { LoginRoutine } from './login-routine.js';
import { FactorRequiredException } from './login-step.js';

/** The options of a login filter. Each is also a property of it. */
export interface AuthenticationFilterOptions {
  /** By default the manager of the chain that the filter is in. */
  authenticationManager?: AuthenticationManager;
  /** By default a redirect to the saved request, or to `/`. */
  successHandler?: AuthenticationSuccessHandlerLike;
  /** By default 401. */
  failureHandler?: AuthenticationFailureHandlerLike;
  authenticationDetailsSource?: AuthenticationDetailsSourceLike;
}

/** A login that a filter is processing. */
interface Attempt {
  readonly req: Request;
  /** What an inherited hook has started. An override that is written as in Java does not await it. */
  inherited?: Promise<unknown>;
  /** Once the user is logged in or the request has gone on, an exception is no longer a failed login. */
  isSettled: boolean;
}

const attempts = new WeakMap<SecurityContext, Attempt>();

/**
 * The base of a login filter. A subclass reads the credentials; the session, the CSRF token and the event are the
 * chain's own, as with form login.
 *
 * @example
 * ```ts
 * class CodeFilter extends AbstractAuthenticationProcessingFilter {
 *   async attemptAuthentication(req: Request) {
 *     return this.authenticate(req, new CodeToken({ credentials: await getParameter(req, 'code') }));
 *   }
 * }
 * http.addFilterBefore(new CodeFilter('/login/code'), UsernamePasswordAuthenticationFilter);
 * ```
 */
export abstract class AbstractAuthenticationProcessingFilter implements Filter {
  requiresAuthentication: RequestMatcher;
  /** During a login: the manager that was set, else the chain's, within the chain's throttling. Otherwise what was set. */
  authenticationManager: AuthenticationManager;
  successHandler: AuthenticationSuccessHandler;
  failureHandler: AuthenticationFailureHandler;
  authenticationDetailsSource: AuthenticationDetailsSource;
  #repository: SecurityContextRepository | undefined;
  /** Spring's method of that name, which the property would hide. */
  readonly #requiresAuthenticationHook: ((req: Request, res: Response) => Awaitable<boolean>) | undefined;

  /** @param processes the requests that are logins. A path stands for a POST to it. */
  constructor(processes: RequestMatcherLike, options: AuthenticationFilterOptions | AuthenticationManager = {}) {
    const given = filterOptions(options);
    this.requiresAuthentication = loginMatcher(processes);
    this.authenticationManager = given.authenticationManager!;
    this.successHandler = asSuccessHandler(given.successHandler ?? redirectToSavedRequest());
    this.failureHandler = asFailureHandler(given.failureHandler ?? unauthorized);
    this.authenticationDetailsSource = asDetailsSource(given.authenticationDetailsSource ?? webAuthenticationDetails);
    const hook: unknown = Reflect.get(new.target.prototype, 'requiresAuthentication');
    if (typeof hook === 'function') this.#requiresAuthenticationHook = hook.bind(this) as () => boolean;
  }

  /** Returns who has logged in, or throws an `AuthenticationException`, or responds itself and returns nothing. */
  abstract attemptAuthentication(req: Request, res: Response): Awaitable<Authentication | null | undefined>;

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const hook = this.#requiresAuthenticationHook;
    if (hook) return andThen(hook(req, res), (isLogin) => (isLogin ? this.#process(req, res, chain) : chain()));
    return this.requiresAuthentication.matches(req) ? this.#process(req, res, chain) : chain();
  }

  describe(): SelfDescription {
    const object = this.authenticationManager as AuthenticationManager | undefined;
    return {
      endpoints: [this.requiresAuthentication.description],
      parts: object && [{ role: 'manager', object, contract: 'AuthenticationManager' }],
    };
  }

  /** Adds the request's details to a token, and has the manager check it, within the chain's throttling. */
  protected async authenticate(req: Request, token: Authentication): Promise<Authentication> {
    await this.setDetails(req, token);
    return checkCredentials(req, token, this.getAuthenticationManager());
  }

  /** Gives the token its `details`, unless it has some. */
  protected setDetails(req: Request, token: Authentication): Awaitable<void> {
    if (token.details !== undefined && token.details !== null) return;
    const built = asDetailsSource(this.authenticationDetailsSource).call(this, req);
    return andThen(built, (details) => void (token.details = details));
  }

  /**
   * Logs the user in and calls the success handler. The chain's login steps have accepted the login by now. An override
   * that does not call this one keeps nothing in the session, as suits a filter that responds with a token.
   */
  protected successfulAuthentication(
    req: Request,
    res: Response,
    _chain: FilterChain,
    authentication: Authentication,
  ): Awaitable<unknown> {
    return track(req, async (attempt) => {
      const login = await sharedObjectOf(req, LoginRoutine).logIn(req, res, authentication, this.#repository);
      if (attempt) attempt.isSettled = true;
      return asSuccessHandler(this.getSuccessHandler())(req, res, login);
    });
  }

  /** Calls the failure handler. The request has no user by now. */
  protected unsuccessfulAuthentication(
    req: Request,
    res: Response,
    failure: AuthenticationException,
  ): Awaitable<unknown> {
    return track(req, async () => await asFailureHandler(this.getFailureHandler())(req, res, failure));
  }

  getAuthenticationManager(): AuthenticationManager {
    return this.authenticationManager;
  }

  setAuthenticationManager(manager: AuthenticationManager): void {
    this.authenticationManager = manager;
  }

  getSuccessHandler(): AuthenticationSuccessHandler & { onAuthenticationSuccess: AuthenticationSuccessHandler } {
    const handler = asSuccessHandler(this.successHandler);
    return Object.assign(handler.bind(this), { onAuthenticationSuccess: handler });
  }

  setAuthenticationSuccessHandler(handler: AuthenticationSuccessHandlerLike): void {
    this.successHandler = asSuccessHandler(handler);
  }

  getFailureHandler(): AuthenticationFailureHandler & { onAuthenticationFailure: AuthenticationFailureHandler } {
    const handler = asFailureHandler(this.failureHandler);
    return Object.assign(handler.bind(this), { onAuthenticationFailure: handler });
  }

  setAuthenticationFailureHandler(handler: AuthenticationFailureHandlerLike): void {
    this.failureHandler = asFailureHandler(handler);
  }

  setAuthenticationDetailsSource(source: AuthenticationDetailsSourceLike): void {
    this.authenticationDetailsSource = asDetailsSource(source);
  }

  /** Makes a POST to this path the login. */
  setFilterProcessesUrl(path: string): void {
    this.requiresAuthentication = loginMatcher(path);
  }

  setRequiresAuthenticationRequestMatcher(matcher: RequestMatcherLike): void {
    this.requiresAuthentication = loginMatcher(matcher);
  }

  /** Where this filter saves a login, in place of the chain's repository. */
  setSecurityContextRepository(repository: SecurityContextRepository): void {
    this.#repository = repository;
  }

  async #process(req: Request, res: Response, chain: FilterChain): Promise<unknown> {
    const routine = sharedObjectOf(req, LoginRoutine);
    const attempt: Attempt = { req, isSettled: false };
    const { context } = exchangeOf(req);
    attempts.set(context, attempt);
    this.#throttleManager();
    let hasPassedOn = false;
    const goOn: FilterChain = () => {
      hasPassedOn = attempt.isSettled = true;
      return chain();
    };
    const passOn: FilterChain = () => {
      // The rest of the chain must not overtake a login that the override has started and not awaited.
      const { inherited } = attempt;
      return inherited && !attempt.isSettled ? track(req, () => inherited.then(goOn)) : goOn();
    };
    const respond = (role: string, hook: () => Awaitable<unknown>): Awaitable<void> => {
      attempt.inherited = undefined;
      const handle = (): Awaitable<unknown> => andThen(hook(), () => attempt.inherited);
      return expectResponse(req, res, `${role} of ${this.constructor.name}`, handle, () => hasPassedOn);
    };

    try {
      await routine.begin(req);
      const previous = context.authentication;
      const result = await this.attemptAuthentication(req, res);
      if (!result) return await respond('attemptAuthentication()', () => {});
      // An attempt that sets the context itself must not count as a login until the login steps have accepted it.
      const hasSetContext = context.authentication !== previous;
      if (hasSetContext) context.authentication = previous;
      const authentication = await routine.review(req, res, result);
      if (hasSetContext) context.authentication = authentication;
      return await respond('success handler or successfulAuthentication()', () =>
        this.successfulAuthentication(req, res, passOn, authentication),
      );
    } catch (error) {
      // An inherited hook that is still running decides whether the user is logged in.
      await attempt.inherited?.catch(() => {});
      if (!(error instanceof AuthenticationException) || attempt.isSettled) throw error;
      if (error instanceof FactorRequiredException)
        return respond('entry point', () => error.entryPoint(req, res, error));
      await routine.fail(req, res, error);
      return respond('failure handler or unsuccessfulAuthentication()', () =>
        this.unsuccessfulAuthentication(req, res, error),
      );
    }
  }

  /** Turns the property into an accessor. That is done late, as a subclass may declare a field of the same name. */
  #throttleManager(): void {
    const property = Object.getOwnPropertyDescriptor(this, 'authenticationManager');
    if (!property?.writable) return;
    let own = property.value as AuthenticationManager | undefined;
    Object.defineProperty(this, 'authenticationManager', {
      get: () => {
        const attempt = attempts.get(SecurityContextHolder.context);
        return attempt ? throttledManager(attempt.req, own) : own;
      },
      set: (manager: AuthenticationManager | undefined) => void (own = manager),
    });
  }
}

/** Spring's constructors take a manager where ours take options. */
export function filterOptions<O extends AuthenticationFilterOptions>(given: O | AuthenticationManager): Partial<O> {
  return ('authenticate' in given ? { authenticationManager: given } : given) as Partial<O>;
}

function track<T>(req: Request, hook: (attempt: Attempt | undefined) => Promise<T>): Promise<T> {
  const attempt = attempts.get(exchangeOf(req).context);
  const result = hook(attempt);
  if (!attempt) return result;
  // The filter awaits it after the override has returned. Until then, its failure must not count as unhandled.
  result.catch(() => {});
  return (attempt.inherited = result);
}

function loginMatcher(processes: RequestMatcherLike): RequestMatcher {
  return typeof processes === 'string' ? endpoint(['POST'], processes) : requestMatcher(processes);
}

function asSuccessHandler(handler: AuthenticationSuccessHandlerLike): AuthenticationSuccessHandler {
  return toFunction(handler, 'onAuthenticationSuccess', 'successHandler');
}

function asFailureHandler(handler: AuthenticationFailureHandlerLike): AuthenticationFailureHandler {
  return toFunction(handler, 'onAuthenticationFailure', 'failureHandler');
}

function asDetailsSource(source: AuthenticationDetailsSourceLike): AuthenticationDetailsSource {
  return toFunction(source, 'buildDetails', 'authenticationDetailsSource');
}
