import type { Request, Response } from 'express';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { LoginObserver } from '../../core/authentication/login-observer.js';
import type { DryRun } from '../../web/chain/dry-run.js';
import type { Exchange } from '../../web/chain/exchange.js';
import type { TraceStep } from '../../web/chain/request-trace.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import type { Layer, Routing } from '../express/routing.js';
import { injectCsrfToken, injectLogin } from './injection.js';

export interface TracedRequestOptions {
  routing: Routing;
  callerIn: (chain: SecurityFilterChain) => Authentication | undefined;
  csrf: boolean;
  observer: LoginObserver;
}

/** Records one request's way through security. It holds all the state of a trace, so no other request is affected. */
export class TracedRequest implements DryRun {
  readonly steps: TraceStep[] = [];
  exchange: Exchange | undefined;
  /** Set once the request has been stopped on its way to the app. */
  reached: { url: string; status: number } | undefined;
  addedCsrfToken = false;

  constructor(
    private readonly req: Request,
    private readonly res: Response,
    private readonly options: TracedRequestOptions,
  ) {}

  enter(exchange: Exchange): void {
    this.exchange = exchange;
    exchange.context.startDryRun(this.options.observer);
    exchange.trace = (step) => this.#record(step);
  }

  /** A router is looked into, as it may be of another copy of Express, whose handlers are not guarded. */
  leadsToRoute(layer: Layer): boolean {
    if (layer.route) return true;
    const { routing } = this.options;
    const inner = routing.isSecurity(layer) ? undefined : routing.within(layer);
    return inner !== undefined && routing.firstStop(this.req.method, this.req.url, inner)?.layer.route !== undefined;
  }

  stop(): void {
    this.reached ??= { url: this.req.originalUrl, status: this.res.statusCode };
    this.res.end();
  }

  #record(step: TraceStep): void {
    this.steps.push(step);
    const caller = step.kind === 'chain' && this.options.callerIn(step.chain);
    if (caller) injectLogin(this.req, caller);
    if (step.kind === 'csrf' && this.options.csrf && injectCsrfToken(this.req, step.token)) this.addedCsrfToken = true;
  }
}
