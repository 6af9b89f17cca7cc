import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { httpSessionOf, type SessionStore } from 'haricot/session';
import { exchangeOf } from '../chain/exchange.js';
import { FailureLimit, LoginThrottledError } from '../throttling/failure-limit.js';
import { attemptWithin } from '../throttling/login-throttle.js';
import { accountKey, addressKey } from '../throttling/throttling-keys.js';

/** How many requests, or failures, a `Throttle` allows in one window. */
export interface ThrottleLimits {
  readonly perAccount: number;
  readonly perAddress: number;
  readonly windowSeconds: number;
}

type Kind = 'address' | 'account';

/**
 * Limits that a filter or a route applies to its own requests, whether or not the chain has `loginThrottling()`.
 * Processes that share the session store share the counts. A dry run is checked, and not counted.
 *
 * @example
 * ```ts
 * const texts = new Throttle('texts', { perAccount: 3, perAddress: 30, windowSeconds: 900 });
 * await texts.count(req, username);
 * ```
 */
export class Throttle {
  readonly #failureLimits = new WeakMap<SessionStore, Record<Kind, FailureLimit>>();

  /** @param name keeps its counts apart from those of other throttles */
  constructor(
    readonly name: string,
    readonly limits: ThrottleLimits,
  ) {
    const values = [limits?.perAccount, limits?.perAddress, limits?.windowSeconds];
    if (!name || !values.every((value) => Number.isInteger(value) && value > 0 && value < 2 ** 31)) {
      throw new HaricotError('INVALID_THROTTLING', 'a Throttle needs a name and three limits', {
        action:
          "Give whole numbers above zero: new Throttle('texts', { perAccount: 3, perAddress: 30, windowSeconds: 900 }).",
      });
    }
  }

  /** Counts this request. Past a limit it rejects with a `LoginThrottledError`, which becomes a 429. */
  async count(req: Request, account = ''): Promise<void> {
    const { store } = httpSessionOf(req);
    const amount = exchangeOf(req).context.dryRun ? 0 : 1;
    for (const [kind, key] of this.#keys(req, account)) {
      const { count, windowEnd } = await store.increment(
        `requests:${kind}:${key}`,
        amount,
        this.limits.windowSeconds * 1000,
      );
      if (count - amount < this.#maximum(kind)) continue;
      throw new LoginThrottledError(Math.max(1, Math.ceil((windowEnd - Date.now()) / 1000)), 'requests');
    }
  }

  /** Runs `check` unless too many have failed, and counts its `AuthenticationException`. Parallel guesses gain nothing. */
  async attempt<T>(req: Request, account: string, check: () => Promise<T>): Promise<T> {
    const limits = this.#failureLimitsIn(httpSessionOf(req).store);
    return attemptWithin(
      req,
      this.#keys(req, account).map(([kind, key]) => [limits[kind], key]),
      check,
    );
  }

  /** No account key has a space, so no username can reach the counts of another throttle. */
  #keys(req: Request, account: string): [Kind, string][] {
    const byAddress: [Kind, string] = ['address', `${this.name} ${addressKey(req.ip)}`];
    return account === '' ? [byAddress] : [byAddress, ['account', `${this.name} ${accountKey(account)}`]];
  }

  #maximum(kind: Kind): number {
    return kind === 'account' ? this.limits.perAccount : this.limits.perAddress;
  }

  #failureLimitsIn(store: SessionStore): Record<Kind, FailureLimit> {
    const create = (kind: Kind): FailureLimit =>
      new FailureLimit(store, kind, { maxFailures: this.#maximum(kind), windowSeconds: this.limits.windowSeconds });
    const limits = this.#failureLimits.get(store) ?? { address: create('address'), account: create('account') };
    this.#failureLimits.set(store, limits);
    return limits;
  }
}
