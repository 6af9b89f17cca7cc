import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NextFunction, Request } from 'express';
import type { Authentication } from '../../core/authentication/authentication.js';
import { loginObservers, type LoginObserver } from '../../core/authentication/login-observer.js';
import { EXCHANGE, type Exchange } from '../../web/chain/exchange.js';
import type { TraceStep } from '../../web/chain/request-trace.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { injectCsrfToken, injectLogin, onSet } from './injection.js';

export interface RehearsalOptions {
  callerIn: (chain: SecurityFilterChain) => Authentication | undefined;
  csrf: boolean;
  observer: LoginObserver;
}

/**
 * Follows one request through security, and ends it before the routes. All of it hangs on that request's own objects:
 * no other request is touched, and nothing that a client sends can start one.
 */
export class Rehearsal {
  readonly steps: TraceStep[] = [];
  exchange: Exchange | undefined;
  /** Set once the request has been stopped on its way to the app. */
  reached: { url: string; status: number } | undefined;
  addedCsrfToken = false;

  constructor(private readonly options: RehearsalOptions) {}

  follow(req: IncomingMessage, res: ServerResponse): void {
    const stop = (): void => {
      this.reached ??= { url: (req as Request).originalUrl, status: res.statusCode };
      res.end();
    };
    onSet<Exchange>(req, EXCHANGE, (exchange) => this.#enter(req as Request, exchange, stop));
    // Middleware may still steer the request to a route. Express names the route when it has picked it, and again as it
    // starts on the handlers, where it takes a thrown 'router' as the word to leave.
    let picked: unknown;
    onSet(req, 'route', (route) => {
      if (route !== picked) return void (picked = route);
      stop();
      // eslint-disable-next-line @typescript-eslint/only-throw-error -- Express's own signal
      throw 'router';
    });
  }

  end(): void {
    if (this.exchange) loginObservers.delete(this.exchange.context);
  }

  #enter(req: Request, exchange: Exchange, stop: () => void): void {
    this.end();
    this.exchange = exchange;
    exchange.context.startDryRun();
    loginObservers.set(exchange.context, this.options.observer);

    const next = exchange.toRoutes;
    const toRoutes: NextFunction = (error?: unknown) => (error ? next(error) : stop());
    Object.defineProperty(exchange, 'toRoutes', { get: () => toRoutes, set: () => {} });
    exchange.trace = (step) => {
      this.steps.push(step);
      const caller = step.kind === 'chain' && this.options.callerIn(step.chain);
      if (caller) injectLogin(req, caller);
    };
    if (this.options.csrf) injectCsrfToken(req, () => (this.addedCsrfToken = true));
  }
}
