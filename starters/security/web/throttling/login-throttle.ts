import type { Request } from 'express';
import {
  AuthenticationException,
  AuthenticationServiceException,
} from '../../core/authentication/authentication-exceptions.js';
import { exchangeOf } from '../chain/exchange.js';
import type { FailureLimit } from './failure-limit.js';
import { accountKey, addressKey } from './throttling-keys.js';

/**
 * The limits of one chain. A success clears no count: a guesser with an account of their own would clear their address,
 * and a busy HTTP Basic client would clear its account for whoever guesses at it.
 */
export class LoginThrottle {
  /** @param limits in the order in which their places are taken, which must be the same in every chain */
  constructor(readonly limits: readonly FailureLimit[]) {}

  /** @throws LoginThrottledError without having called `check` */
  async attempt<T>(req: Request, name: string, check: () => Promise<T>): Promise<T> {
    const keys = { account: accountKey(name), address: addressKey(req.ip) };
    // Logins without a name, as by a code, would all share one account.
    const limits = this.limits.filter(({ kind }) => kind !== 'account' || name !== '');
    return attemptWithin(
      req,
      limits.map((limit) => [limit, keys[limit.kind]]),
      check,
    );
  }
}

/** Runs `check` within each limit, under its key and in this order. A dry run is checked, and not counted. */
export async function attemptWithin<T>(
  req: Request,
  limits: readonly (readonly [FailureLimit, string])[],
  check: () => Promise<T>,
): Promise<T> {
  if (exchangeOf(req).context.dryRun) {
    for (const [limit, key] of limits) await limit.failuresLeft(key);
    return check();
  }
  return limits.reduceRight(
    (inner, [limit, key]) =>
      () =>
        limit.guard(key, inner, isFailure),
    check,
  )();
}

/** An outage or an overload says nothing of the credentials. */
function isFailure(error: unknown): boolean {
  return error instanceof AuthenticationException && !(error instanceof AuthenticationServiceException);
}
