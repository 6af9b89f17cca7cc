import { ApplicationEventPublisher, HaricotError } from 'haricot';
import {
  AbstractHttpConfigurer,
  AccessPrecondition,
  AuthorizationFilter,
  hasRole,
  HttpSecurity,
  NullSecurityContextRepository,
  redirectOnFailure,
  requestMatcher,
  RoleHierarchy,
  SecurityContextRepository,
  sendRedirect,
  userDetailsServiceOf,
  type AccessRule,
  type AuthenticationFailureHandler,
  type AuthenticationSuccessHandler,
  type Customizer,
  type RequestAuthorizationContext,
  type UserDetailsService,
} from 'haricot/security';
import { sendError } from 'haricot/web';
import { ImpersonationSupervisor } from './impersonation-supervisor.js';
import { Impersonations } from './impersonations.js';
import { SwitchPolicy } from './switch-policy.js';
import { SwitchUserFilter } from './switch-user-filter.js';

/** The options of `http.switchUser()`. */
export class SwitchUserConfigurer extends AbstractHttpConfigurer {
  #switchUrl = '/login/impersonate';
  #exitUrl = '/logout/impersonate';
  #usernameParameter = 'username';
  #access: AccessRule<RequestAuthorizationContext> = hasRole('ADMIN');
  #additional: readonly string[] = ['ROLE_USER'];
  #users: UserDetailsService | undefined;
  #successHandler = redirectTo('/');
  #exitHandler: AuthenticationSuccessHandler | undefined;
  #failureHandler: AuthenticationFailureHandler = (req, res, { message }) => sendError(req, res, 403, message);

  /** Who may impersonate; by default `hasRole('ADMIN')`. The chain's own rules for the URL apply too. */
  access(rule: AccessRule<RequestAuthorizationContext>): this {
    this.#access = checkedFunction('access', rule, "Pass a rule, such as hasRole('SUPPORT').");
    return this;
  }

  /** What a target may have that the administrator lacks. It replaces the default, `ROLE_USER`. */
  additionalAuthorities(...authorities: string[]): this {
    if (authorities.some((authority) => typeof authority !== 'string' || authority === '')) {
      throw invalid('additionalAuthorities() needs names', "Pass each as a string of its own, such as 'ROLE_USER'.");
    }
    this.#additional = authorities;
    return this;
  }

  /** Where a POST starts an impersonation; by default `/login/impersonate`. */
  switchUserUrl(url: string): this {
    this.#switchUrl = checkedPath('switchUserUrl', url);
    return this;
  }

  /** Where a POST ends it; by default `/logout/impersonate`. */
  exitUserUrl(url: string): this {
    this.#exitUrl = checkedPath('exitUserUrl', url);
    return this;
  }

  /** The field that names the target; by default `username`. */
  usernameParameter(name: string): this {
    if (typeof name !== 'string' || name === '')
      throw invalid('usernameParameter() needs a name', "Name the form's field.");
    this.#usernameParameter = name;
    return this;
  }

  /** Where targets are found; by default among the chain's users. */
  userDetailsService(users: UserDetailsService): this {
    if (typeof users?.loadUserByUsername !== 'function') {
      throw invalid(
        'userDetailsService() needs an object with the method loadUserByUsername()',
        'Pass an instance, and await it if it is a promise.',
      );
    }
    this.#users = users;
    return this;
  }

  /** The page after a switch, either way; by default `/`. */
  targetUrl(url: string): this {
    return this.successHandler(redirectTo(checkedPath('targetUrl', url)));
  }

  /** The page after the return, if it differs from `targetUrl`. */
  exitTargetUrl(url: string): this {
    this.#exitHandler = redirectTo(checkedPath('exitTargetUrl', url));
    return this;
  }

  /** Responds after a switch, either way, in place of the redirect to `targetUrl`. */
  successHandler(handler: AuthenticationSuccessHandler): this {
    this.#successHandler = checkedFunction('successHandler', handler, 'Pass (req, res, authentication) => ...');
    return this;
  }

  /** The page after a target was refused, which `lastAuthenticationFailure(req)` tells why. By default there is a 403. */
  switchFailureUrl(url: string): this {
    return this.failureHandler(redirectOnFailure(checkedPath('switchFailureUrl', url)));
  }

  /** Responds when a target was refused. */
  failureHandler(handler: AuthenticationFailureHandler): this {
    this.#failureHandler = checkedFunction('failureHandler', handler, 'Pass (req, res, failure) => ...');
    return this;
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const repository = http.getSharedObject(SecurityContextRepository)!;
    if (repository instanceof NullSecurityContextRepository) {
      throw invalid('switchUser() is on a chain that keeps no login', 'Move it to a chain that is not stateless.');
    }
    if (this.#switchUrl === this.#exitUrl) {
      throw invalid('switchUserUrl and exitUserUrl are the same', 'Give each a path of its own.');
    }
    const events = http.getSharedObject(ApplicationEventPublisher)!;
    const impersonations = new Impersonations(await this.#policy(http), this.#switchUrl, events, http.logger);
    const exit = requestMatcher('POST', this.#exitUrl);
    const precondition = http.getSharedObject(AccessPrecondition);
    const filter = new SwitchUserFilter({
      start: requestMatcher('POST', this.#switchUrl),
      exit,
      usernameParameter: this.#usernameParameter,
      // A rule of permitAll() for the URL skips the precondition, such as a second factor.
      rules: precondition ? [precondition, this.#access] : [this.#access],
      impersonations,
      repository,
      events,
      successHandler: this.#successHandler,
      failureHandler: this.#failureHandler,
    });
    http.addFilterAfter(await this.postProcess(filter), AuthorizationFilter);
    const supervisor = new ImpersonationSupervisor(
      impersonations,
      exit,
      this.#successHandler,
      this.#exitHandler ?? this.#successHandler,
    );
    http.superviseImpersonations(this.#switchUrl, supervisor);
  }

  async #policy(http: HttpSecurity): Promise<SwitchPolicy> {
    const chainUsers = await userDetailsServiceOf(http);
    const targets = this.#users ?? chainUsers;
    if (!targets) {
      throw invalid(
        'switchUser() cannot tell where to find users',
        'Declare one UserDetailsService bean, or call switchUser((it) => it.userDetailsService(users)).',
      );
    }
    return new SwitchPolicy(targets, chainUsers ?? targets, this.#additional, http.getSharedObject(RoleHierarchy));
  }
}

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Lets an administrator act as another user, from `POST /login/impersonate` until `POST /logout/impersonate`. */
    switchUser(customizer?: Customizer<SwitchUserConfigurer>): this;
  }
}
HttpSecurity.register('switchUser', SwitchUserConfigurer);

function redirectTo(url: string): AuthenticationSuccessHandler {
  return (req, res) => sendRedirect(req, res, url);
}

function checkedPath(option: string, url: string): string {
  if (typeof url === 'string' && /^\/(?![/\\])\S*$/.test(url)) return url;
  throw invalid(`${option}() needs a path of this app`, 'Start it with one slash, as in "/admin/users".');
}

function checkedFunction<T>(option: string, value: T, action: string): T {
  if (typeof value === 'function') return value;
  throw invalid(`${option}() needs a function`, action);
}

function invalid(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_SWITCH_USER', description, { action });
}
