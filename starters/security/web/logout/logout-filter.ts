import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { SelfDescription } from '../../core/self-description.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { expectResponse } from '../http/response-watch.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { LogoutRoutine, type LogoutHandler } from './logout-routine.js';

/** Logs the user out, at `POST /logout` by default. */
export class LogoutFilter implements Filter {
  /** @internal */
  constructor(
    public requiresLogout: RequestMatcher,
    public successHandler: LogoutHandler,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    if (!this.requiresLogout.matches(req)) return chain();
    const logout = sharedObjectOf(req, LogoutRoutine).logOut(req, res);
    return logout.then((authentication) =>
      expectResponse(req, res, 'logout success handler', () => this.successHandler(req, res, authentication)),
    );
  }

  describe(): SelfDescription {
    return { endpoints: [this.requiresLogout.description] };
  }
}
