import type { Request, Response } from 'express';
import { ApplicationEventPublisher, HaricotError, type Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { AuthenticationSwitchUserEvent } from '../../core/events/authentication-events.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';

/** When the filter first saw the session's login. Each login removes it. */
export const LOGIN_SEEN = 'loginSeen';

/**
 * Ends a login's session after a fixed time, however busy it is. The request goes on without a user.
 *
 * @example
 * ```ts
 * http.addFilterAfter(new SessionLifetimeFilter({ maxSeconds: 12 * 3600 }), SecurityContextHolderFilter);
 * ```
 */
export class SessionLifetimeFilter implements Filter {
  readonly #maxMillis: number;

  constructor({ maxSeconds }: { maxSeconds: number }) {
    if (!(Number.isInteger(maxSeconds) && maxSeconds > 0)) {
      throw new HaricotError(
        'INVALID_SESSION_MANAGEMENT',
        `${String(maxSeconds)} is not a valid lifetime for a session`,
        {
          action: 'Give maxSeconds a whole number above 0, such as 43200.',
        },
      );
    }
    this.#maxMillis = maxSeconds * 1000;
  }

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const session = httpSessionOf(req);
    if (session.principalName === undefined) return chain();
    const seen = session.get(LOGIN_SEEN) as number | undefined;
    if (seen === undefined) session.set(LOGIN_SEEN, Date.now());
    if (seen === undefined || Date.now() - seen < this.#maxMillis) return chain();
    return this.#end(req).then(() => chain());
  }

  async #end(req: Request): Promise<void> {
    const { context } = exchangeOf(req);
    const login = context.authentication;
    context.authentication = undefined;
    await httpSessionOf(req).invalidate();
    if (!login?.impersonator) return;
    const event = new AuthenticationSwitchUserEvent(login, login.impersonator, 'logout');
    await sharedObjectOf(req, ApplicationEventPublisher).publishEvent(event);
  }
}
