import type { NextFunction, Request, Response } from 'express';
import { responseHooksOf } from 'haricot/web';
import { currentScope, runInScope } from '../../core/context/current-scope.js';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';
import { findDryRun } from './dry-run.js';
import { findExchange } from './exchange.js';

/** What is wrapped here of the `Layer` class, through which Express calls every handler. */
interface Layer {
  handleRequest: (this: Layer, req: Request, res: Response, next: NextFunction) => void;
  handleError: (this: Layer, error: unknown, req: Request, res: Response, next: NextFunction) => void;
}

const seenApps = new WeakSet<object>();
const wrapped = new WeakSet<Layer>();

/**
 * Puts three steps before each handler of the app's copy of Express, which has no hook for this. The handler runs as the
 * user of its own request, though `next()` may have been called from a driver's callback or a queue. A request whose
 * method has changed is authorized again. And a traced request is stopped before any route.
 */
export function guardHandlers(app: object | undefined): void {
  if (!app || seenApps.has(app)) return;
  seenApps.add(app);
  // Express 4 has `_router`, and throws when `router` is read.
  const first = '_router' in app ? undefined : (app as { router?: { stack?: object[] } }).router?.stack?.[0];
  const layer = first && (Object.getPrototypeOf(first) as Layer);
  if (!layer?.handleRequest || wrapped.has(layer)) return;
  wrapped.add(layer);

  // `next` is wrapped as well, because the router calls `param` callbacks before it reaches a layer.
  const { handleRequest, handleError } = layer;
  layer.handleRequest = function (req, res, next) {
    const dryRun = findDryRun(req);
    if (dryRun?.leadsToRoute(this)) return dryRun.stop();
    const handle = (): void =>
      asOwnUser(req, () => handleRequest.call(this, req, res, (signal) => asOwnUser(req, () => next(signal))));
    const admission = findExchange(req)?.admission;
    if (admission) admission.check(req, res, next, handle);
    else handle();
  };
  layer.handleError = function (error, req, res, next) {
    asOwnUser(req, () => handleError.call(this, error, req, res, (signal) => asOwnUser(req, () => next(signal))));
  };
}

/** A context that the request itself has entered, with `SecurityContextHolder.run(context, next)`, stays current. */
function asOwnUser(req: Request, action: () => void): void {
  const context = findExchange(req)?.context;
  if (currentScope()?.request === context) action();
  else runInScope(context && { context, request: context }, action);
}

/**
 * Binds `context` to the request. A request and its response call back from their socket, which has no context, or
 * that of another request.
 */
export function callBackInContext(res: Response, context: SecurityContext): void {
  context.ofRequest = true;
  responseHooksOf(res).runCallbacksIn((callback) => SecurityContextHolder.run(context, callback));
}
