import express, { type NextFunction, type Request, type Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { sendError } from 'haricot/web';
import { ClientDisconnectedError } from '../../core/authentication/abandonable-login.js';
import { SecurityContextHolder } from '../../core/context/security-context-holder.js';
import { AuthorizationFilter } from '../authorization/authorization-filter.js';
import { rewriteWarning } from '../authorization/rewrite-warning.js';
import { CsrfFilter } from '../csrf/csrf-filter.js';
import { ExceptionTranslationFilter } from '../exceptions/exception-translation-filter.js';
import { RequestRejectedException, type HttpFirewall } from '../firewall/http-firewall.js';
import { guardServer, type GuardedServer } from '../server/guard-server.js';
import { findHandover } from '../server/handover.js';
import { Admission, normalizeMethod, type ChangeHandlers } from './admission.js';
import { callBackInContext, guardHandlers } from './guard-handlers.js';
import { findDryRun } from './dry-run.js';
import { Exchange, findExchange, withoutQuery } from './exchange.js';
import type { FilterChain } from './filter.js';
import { defineRequestApi } from './request-api.js';
import type { RequestTrace } from './request-trace.js';
import { runFilter } from './run-filter.js';
import type { SecurityFilterChain } from './security-filter-chain.js';

/** All of web security as one step before the routes: the firewall, then the first chain that matches. */
export class FilterChainProxy {
  /** @internal Starts a trace for a request, if it is to have one. */
  tracer: ((req: Request, res: Response) => RequestTrace | undefined) | undefined;
  private readonly changeHandlers: ChangeHandlers;

  /** @internal */
  constructor(
    readonly chains: readonly SecurityFilterChain[],
    readonly firewall: HttpFirewall,
    private readonly logger: Logger,
  ) {
    defineRequestApi(express.request);
    this.changeHandlers = {
      authorizeAgain: (req, res, exchange, admit) =>
        SecurityContextHolder.run(exchange.context, () => this.from(0, req, res, exchange, admit)),
      reportRewrite: rewriteWarning(chains, logger),
    };
    // Haricot's server calls this on each Middleware bean that has it.
    Object.assign(this.security, { attachToServer: (target: GuardedServer) => guardServer(target, logger) });
  }

  /** The proxy as Express middleware. */
  readonly security = (req: Request, res: Response, next: NextFunction): Awaitable<void> => {
    const dryRun = findDryRun(req);
    const toRoutes: NextFunction = dryRun ? (error?: unknown) => (error ? next(error) : dryRun.stop()) : next;
    if (findExchange(req)?.forwarded) return toRoutes();
    // The app may run on another copy of Express than the one imported here.
    if (!('isUserInRole' in (req as object))) defineRequestApi(req);
    const exchange = new Exchange(req, toRoutes, this.tracer?.(req, res));
    dryRun?.enter(exchange);
    normalizeMethod(req);
    const { method } = req;
    findHandover(req)?.divert(req, res, exchange);
    try {
      this.firewall.check(req);
    } catch (error) {
      if (!(error instanceof RequestRejectedException)) throw error;
      this.logger.debug(error.message);
      return sendError(req, res, error.status, error.message);
    }
    if (req.url.includes('%')) req.url = withFewestEscapes(req.url);
    guardHandlers(req.app);
    callBackInContext(res, exchange.context);
    const filtered = SecurityContextHolder.run(exchange.context, () =>
      this.from(0, req, res, exchange, () => {
        exchange.admission = new Admission(method, req.url, exchange, this.changeHandlers);
        exchange.trace?.({ kind: 'routes' });
        // A handover has diverted `exchange.toRoutes` to the server's listeners, which a dry run must not reach.
        if (dryRun) dryRun.stop();
        else exchange.toRoutes();
      }),
    );
    // Express passes an exception, or the rejection of the returned promise, to the error handlers.
    return filtered instanceof Promise ? filtered.catch((error: unknown) => endIfDisconnected(error, res)) : filtered;
  };

  /**
   * `/API/x` may reach the handler of `/api/x`, or, in a router that minds letter case, another. So it must pass both
   * the chain that it matches loosely and the one that it matches as it is spelled.
   */
  private from(first: number, req: Request, res: Response, exchange: Exchange, admit: () => void): Awaitable<void> {
    for (let index = first; index < this.chains.length; index++) {
      const chain = this.chains[index]!;
      const match = chain.matcher.match(req);
      if (!match) continue;
      const after = (): Awaitable<void> => this.from(match.exact ? Infinity : index + 1, req, res, exchange, admit);
      // A request that comes back with another method keeps the login that this chain has found.
      return chain === exchange.chain ? authorizeAgain(chain, req, res, after) : chain.run(req, res, exchange, after);
    }
    admit();
  }
}

/** A client that has left is not an error for the app to handle or log. */
function endIfDisconnected(error: unknown, res: Response): void {
  if (!(error instanceof ClientDisconnectedError)) throw error;
  res.status(error.status).end();
}

/** The filters whose decision depends on the method, with the one that responds to a denial. */
const DECIDING_FILTERS = [CsrfFilter, ExceptionTranslationFilter, AuthorizationFilter];

function authorizeAgain(
  { filters }: SecurityFilterChain,
  req: Request,
  res: Response,
  after: FilterChain,
): Awaitable<void> {
  return filters
    .filter((filter) => DECIDING_FILTERS.some((type) => filter instanceof type))
    .reduceRight<FilterChain>((rest, filter) => () => runFilter(filter, req, res, rest), after)();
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
