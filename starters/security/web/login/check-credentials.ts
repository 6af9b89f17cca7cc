import type { Request } from 'express';
import { BadCredentialsException } from '../../core/authentication/authentication-exceptions.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { observed } from '../../core/authentication/login-observer.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { exchangeOf } from '../chain/exchange.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { LoginThrottle } from '../throttling/login-throttle.js';
import { checkCredentialLimits } from './credential-limits.js';

/** Has a manager check a token, within the chain's throttling. Login filters, HTTP Basic and `req.login()` do so. */
export async function checkCredentials(
  req: Request,
  token: Authentication,
  manager = sharedObjectOf(req, AuthenticationManager),
): Promise<Authentication> {
  checkCredentialLimits(token);
  const check = async (): Promise<Authentication> => {
    const result = await observed('manager', manager, () => manager.authenticate(token));
    if (!isAuthenticated(result)) throw new BadCredentialsException();
    return result;
  };
  const throttle = exchangeOf(req).chain?.getSharedObject(LoginThrottle);
  return throttle ? throttle.attempt(req, token.name, check) : check();
}
