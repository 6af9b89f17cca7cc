import type { Request } from 'express';
import { BadCredentialsException } from '../../core/authentication/authentication-exceptions.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { withoutPasswordHash, type Authentication } from '../../core/authentication/authentication.js';
import { observed } from '../../core/authentication/login-observer.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { withAwaitedChecks } from '../../core/authentication/unawaited-password-checks.js';
import { exchangeOf } from '../chain/exchange.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { LoginThrottle } from '../throttling/login-throttle.js';
import { checkCredentialLimits } from './credential-limits.js';
import { LoginRoutine } from './login-routine.js';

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
  checkCredentialLimits(token);
  const check = async (): Promise<Authentication> => {
    const result = await observed('manager', manager, () => withAwaitedChecks(() => manager.authenticate(token)));
    if (!isAuthenticated(result)) throw new BadCredentialsException();
    return withoutPasswordHash(result);
  };
  const throttle = exchangeOf(req).chain?.getSharedObject(LoginThrottle);
  const checked = throttle ? throttle.attempt(req, token.name, check) : check();
  return checked.catch(sharedObjectOf(req, LoginRoutine).logAndRethrow);
}
