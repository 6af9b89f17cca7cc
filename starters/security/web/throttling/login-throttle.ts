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
    if (exchangeOf(req).context.dryRun) {
      for (const limit of limits) await limit.failuresLeft(keys[limit.kind]);
      return check();
    }
    return limits.reduceRight((inner, limit) => () => limit.guard(keys[limit.kind], inner, isFailure), check)();
  }
}

/** An outage or an overload says nothing of the credentials. */
function isFailure(error: unknown): boolean {
  return error instanceof AuthenticationException && !(error instanceof AuthenticationServiceException);
}
