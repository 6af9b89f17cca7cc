import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { sendError } from 'haricot/web';
import { InsufficientAuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import { AccessDeniedException, AccessPrecondition } from '../../core/authorization/access-rules.js';
import { RoleHierarchy } from '../../core/authorization/role-hierarchy.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { RequestAuthorizationContext } from '../authorization/authorization-rule.js';
import { exchangeOf } from '../chain/exchange.js';
import { ExceptionTranslationFilter } from '../exceptions/exception-translation-filter.js';
import { withinApp } from '../http/responses.js';
import { HttpSessionRequestCache, RequestCache } from '../request-cache/request-cache.js';
import { isLocalUser } from './local-users.js';
import { FactorRequiredException } from './login-step.js';
import { loginAge } from './login-time.js';

const DEFAULT_MAX_AGE_SECONDS = 600;

/** How recent a login must be to change credentials. As a bean, it also applies to passkeys and authenticator apps. */
export class FreshLoginPolicy {
  constructor(readonly maxAgeSeconds = DEFAULT_MAX_AGE_SECONDS) {
    checkMaxAge(maxAgeSeconds);
  }
}

/** The options of `requireFreshLogin`. */
export interface FreshLoginOptions {
  /** By default that of the `FreshLoginPolicy` bean, or 600. With `Infinity`, only the kind of login counts. */
  readonly maxAgeSeconds?: number;
  /** Refuses a caller who only has the name of one of these users, such as a provider's user. */
  readonly users?: UserDetailsService;
  /** The path to which a browser returns after logging in. By default the URL of a GET; give one for a form's POST. */
  readonly returnTo?: string;
  /** A login from `pendingLogin(req)`, to check in place of the caller. */
  readonly pending?: Authentication;
  /** Amends the login for the check of the app's required factors, to excuse the one that is being set up. */
  readonly excuse?: (login: Authentication) => Authentication | Promise<Authentication>;
}

/**
 * Resolves to the caller if they may change credentials: they logged in themselves, recently, with all required factors.
 * Otherwise it rejects, and the chain responds: a browser logs in again and returns, a script gets a 401, and a token or
 * an impersonation gets a 403. Call it in a route, or in a filter after `ExceptionTranslationFilter`.
 *
 * @example
 * ```ts
 * const { name } = await requireFreshLogin(req, { users, returnTo: '/settings' });
 * ```
 */
export async function requireFreshLogin(req: Request, options: FreshLoginOptions = {}): Promise<Authentication> {
  const { context, chain, transientLogin } = exchangeOf(req);
  const { users, pending, returnTo, excuse } = options;
  const policy = chain?.getSharedObject(FreshLoginPolicy);
  const maxAgeSeconds = checkMaxAge(options.maxAgeSeconds ?? policy?.maxAgeSeconds ?? DEFAULT_MAX_AGE_SECONDS);
  const login = pending ?? context.authentication;
  if (!login || !isAuthenticated(login)) throw logInAgain(req, returnTo);
  if (login.impersonator) throw new AccessDeniedException('Credentials cannot be managed during an impersonation.');
  if (login.transient || transientLogin) throw new AccessDeniedException('Credentials cannot be managed with a token.');
  if (isRememberMe(login)) throw logInAgain(req, returnTo);
  const isLocal = !users || (await isLocalUser(req, users));
  if (isLocal === false) throw new AccessDeniedException('This is only for the accounts of this site.');
  // A pending login expires by itself.
  if (!isLocal || (!pending && loginAge(req, login) > maxAgeSeconds * 1000)) throw logInAgain(req, returnTo);

  // These factors are demanded even under `permitAll`, or one stolen factor could register the other.
  const precondition = chain?.getSharedObject(AccessPrecondition);
  if (!precondition) return login;
  const hierarchy = chain?.getSharedObject(RoleHierarchy);
  const authorities = hierarchy?.getReachableGrantedAuthorities(login.authorities) ?? login.authorities;
  const decision: RequestAuthorizationContext = { req, authorities, variables: {} };
  if ((await precondition((await excuse?.(login)) ?? login, decision)) === true) return login;
  throw decision.denial ?? new AccessDeniedException();
}

function logInAgain(req: Request, returnTo: string | undefined): FactorRequiredException {
  const message = 'Log in again to continue.';
  const { chain } = exchangeOf(req);
  const translation = chain?.filters.find((filter) => filter instanceof ExceptionTranslationFilter);
  return new FactorRequiredException((req, res) => {
    if (isScript(req) || !translation) return sendError(req, res, 401, message);
    const cache = chain?.getSharedObject(RequestCache);
    if (returnTo !== undefined && cache instanceof HttpSessionRequestCache)
      cache.saveUrl(req, withinApp(req, returnTo));
    return translation.entryPoint(req, res, new InsufficientAuthenticationException(message));
  });
}

function isScript(req: Request): boolean {
  return req.xhr || Boolean(req.is(['json', '+json'])) || req.accepts(['html', 'json']) === 'json';
}

function checkMaxAge(seconds: number): number {
  if (typeof seconds === 'number' && seconds > 0) return seconds;
  throw new HaricotError('INVALID_RULE', `${String(seconds)} is not a valid age for a fresh login`, {
    action: 'Give a number of seconds above zero, such as 600.',
  });
}
