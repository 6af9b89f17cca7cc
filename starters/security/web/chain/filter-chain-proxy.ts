import express, { type NextFunction, type Request, type Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { sendError } from 'haricot/web';
import { SecurityContextHolder } from '../../core/context/security-context-holder.js';
import { RequestRejectedException, type HttpFirewall } from '../firewall/http-firewall.js';
import { guardServer, type GuardedServer } from '../server/guard-server.js';
import { findHandover } from '../server/handover.js';
import { callBackInContext } from './call-back-in-context.js';
import { Exchange, findExchange, withoutQuery } from './exchange.js';
import { defineRequestApi } from './request-api.js';
import type { RequestTrace } from './request-trace.js';
import type { SecurityFilterChain } from './security-filter-chain.js';

/** All of web security as one step before the routes: the firewall, then the first chain that matches. */
export class FilterChainProxy {
  /** @internal Starts a trace for a request, if it is to have one. */
  tracer: ((req: Request, res: Response) => RequestTrace | undefined) | undefined;

  /** @internal */
  constructor(
    readonly chains: readonly SecurityFilterChain[],
    readonly firewall: HttpFirewall,
    private readonly logger: Logger,
  ) {
    defineRequestApi(express.request);
    // Haricot's server calls this on each Middleware bean that has it.
    Object.assign(this.security, { attachToServer: (target: GuardedServer) => guardServer(target, logger) });
  }

  /** The proxy as Express middleware. */
  readonly security = (req: Request, res: Response, next: NextFunction): Awaitable<void> => {
    if (findExchange(req)?.forwarded) return next();
    // The app may run on another copy of Express than the one imported here.
    if (!('isUserInRole' in (req as object))) defineRequestApi(req);
    const exchange = new Exchange(req, next, this.tracer?.(req, res));
    findHandover(req)?.divert(req, res, exchange);
    try {
      this.firewall.check(req);
    } catch (error) {
      if (!(error instanceof RequestRejectedException)) throw error;
      this.logger.debug(error.message);
      return sendError(req, res, error.status, error.message);
    }
    if (req.url.includes('%')) req.url = withFewestEscapes(req.url);
    callBackInContext(req, res, exchange.context);
    // Express passes an exception, or the rejection of the returned promise, to the error handlers.
    return SecurityContextHolder.run(exchange.context, () => this.from(0, req, res, exchange));
  };

  /**
   * `/API/x` may reach the handler of `/api/x`, or, in a router that minds letter case, another. So it must pass both
   * the chain that it matches loosely and the one that it matches as it is spelled.
   */
  private from(first: number, req: Request, res: Response, exchange: Exchange): Awaitable<void> {
    for (let index = first; index < this.chains.length; index++) {
      const chain = this.chains[index]!;
      const match = chain.matcher.match(req);
      if (!match) continue;
      return chain.run(req, res, exchange, () => this.from(match.exact ? Infinity : index + 1, req, res, exchange));
    }
    exchange.trace?.({ kind: 'routes' });
    exchange.toRoutes();
  }
}

/** Rules see `/%61dmin` as `/admin` and `/%40me` as `/@me`, and Express's routes would not. With this, both read one path. */
function withFewestEscapes(url: string): string {
  const path = withoutQuery(url);
  const plain = path.replace(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCharCode(parseInt(escape.slice(1), 16));
    return /[\w~!$&'()*+,:=@-]/.test(character) ? character : escape.toUpperCase();
  });
  return plain + url.slice(path.length);
}
