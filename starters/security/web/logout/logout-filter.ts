import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { SelfDescription } from '../../core/self-description.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { hasCookieFromBefore, spendToken } from '../csrf/spent-tokens.js';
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
    return logOut(req, res).then((authentication) =>
      expectResponse(req, res, 'logout success handler', () => this.successHandler(req, res, authentication)),
    );
  }

  describe(): SelfDescription {
    return { endpoints: [this.requiresLogout.description] };
  }
}

async function logOut(req: Request, res: Response): Promise<Authentication | undefined> {
  const spent = exchangeOf(req).csrfToken?.spent;
  // A browser that got the first response has nothing left to clear, and any other must not be touched.
  if (spent && !hasCookieFromBefore(req, spent)) return undefined;
  // A logout must not fail for want of the note. A store that is down is reported by the next step.
  await spendToken(req).catch(() => {});
  return sharedObjectOf(req, LogoutRoutine).logOut(req, res);
}
