import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { sendError } from 'haricot/web';
import type { SelfDescription } from '../../core/self-description.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { retryThrottledLogin } from '../pages/form-retry.js';
import type { LoginThrottle } from './login-throttle.js';
import { LoginThrottledError } from './failure-limit.js';

/** Responds to a throttled login. The status 429 and `Retry-After` are set already. */
export type LoginThrottledHandler = (req: Request, res: Response, error: LoginThrottledError) => Awaitable<unknown>;

export const tooManyRequests: LoginThrottledHandler = async (req, res, { status, message, retryAfterSeconds }) => {
  if (!(await retryThrottledLogin(req, res, retryAfterSeconds))) sendError(req, res, status, message);
};

/** Sends the response when any later filter's login is throttled. */
export class LoginThrottlingFilter implements Filter {
  /** @internal */
  constructor(
    /** @internal */
    readonly throttle: LoginThrottle,
    private readonly handler: LoginThrottledHandler,
  ) {}

  describe(): SelfDescription {
    return { settings: this.throttle.limits.map(({ description }) => description) };
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const rest = chain();
    if (!(rest instanceof Promise)) return;
    return rest.catch((error: unknown) => {
      if (!(error instanceof LoginThrottledError) || res.headersSent) throw error;
      return this.handler(req, res.status(error.status).set(error.headers), error);
    });
  }
}
