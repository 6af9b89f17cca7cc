import type { Request, Response } from 'express';
import { AbandonableLogin } from '../../core/authentication/abandonable-login.js';
import { BadCredentialsException } from '../../core/authentication/authentication-exceptions.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { withoutPasswordHash, type Authentication } from '../../core/authentication/authentication.js';
import { observed } from '../../core/authentication/login-observer.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { withAwaitedChecks } from '../../core/authentication/unawaited-password-checks.js';
import { exchangeOf } from '../chain/exchange.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { LoginThrottle } from '../throttling/login-throttle.js';
import { webAuthenticationDetails } from './authentication-details.js';
import { checkCredentialLimits } from './credential-limits.js';
import { LoginRoutine } from './login-routine.js';

const behindProxies = new WeakMap<AuthenticationManager, AuthenticationManager>();

/** Checks the token of a login that is to outlast its request, as login filters and `req.login()` do. */
export async function checkCredentials(
  req: Request,
  token: Authentication,
  manager?: AuthenticationManager,
): Promise<Authentication> {
  await sharedObjectOf(req, LoginRoutine).begin(req);
  return askManager(req, token, manager);
}

/** Has a manager check a token, within the chain's throttling. */
export async function askManager(
  req: Request,
  token: Authentication,
  manager = sharedObjectOf(req, AuthenticationManager),
): Promise<Authentication> {
  manager = behindProxies.get(manager) ?? manager;
  checkCredentialLimits(token);
  const check = async (): Promise<Authentication> => {
    const result = await new AbandonableLogin(req.socket).run(async () =>
      observed('manager', manager, () => withAwaitedChecks(() => manager.authenticate(token))),
    );
    if (!isAuthenticated(result)) throw new BadCredentialsException();
    exchangeOf(req).checked = { token, name: result.name };
    return withoutPasswordHash(result);
  };
  const throttle = exchangeOf(req).chain?.getSharedObject(LoginThrottle);
  const checked = throttle ? throttle.attempt(req, token.name, check) : check();
  return checked.catch(sharedObjectOf(req, LoginRoutine).logAndRethrow);
}

/** A proxy of the manager whose `authenticate` is `checkCredentials` for this request. */
export function throttledManager(
  req: Request,
  manager = sharedObjectOf(req, AuthenticationManager),
): AuthenticationManager {
  const target = behindProxies.get(manager) ?? manager;
  // Its own target is an empty object, as a proxy may not replace a method of a frozen one.
  const proxy = new Proxy(Object.create(target) as AuthenticationManager, {
    get(_, key) {
      if (key === 'authenticate') return (token: Authentication) => checkCredentials(req, token, target);
      const value: unknown = Reflect.get(target, key);
      return typeof value === 'function' && key !== 'constructor' ? (value.bind(target) as unknown) : value;
    },
  });
  behindProxies.set(proxy, target);
  return proxy;
}

/**
 * Logs a caller in for this request alone, as by an API key: no session, cookie or session limit. The manager, by default
 * the chain's, checks the token within the chain's throttling, and the login steps follow.
 *
 * @throws AuthenticationException if the token is refused
 */
export async function authenticateRequest(
  req: Request,
  res: Response,
  token: Authentication,
  manager?: AuthenticationManager,
): Promise<Authentication> {
  token.details ??= webAuthenticationDetails(req);
  const result = await askManager(req, token, manager);
  return sharedObjectOf(req, LoginRoutine).logInTransiently(req, res, result);
}
