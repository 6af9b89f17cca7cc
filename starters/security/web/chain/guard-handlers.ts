import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { responseHooksOf } from 'haricot/web';
import { currentScope, runInScope } from '../../core/context/current-scope.js';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';
import { findDryRun } from './dry-run.js';
import { findExchange } from './exchange.js';
import { passingRejections, stackOf } from './express-versions.js';

type HandleRequest = (this: Layer, req: Request, res: Response, next: NextFunction) => void;
type HandleError = (this: Layer, error: unknown, req: Request, res: Response, next: NextFunction) => void;

/** What is used here of the `Layer` class, through which Express calls every handler. Express 4 has the snake case. */
interface Layer {
  handle: RequestHandler;
  handleRequest?: HandleRequest;
  handleError?: HandleError;
  handle_request?: HandleRequest;
  handle_error?: HandleError;
}

const seen = new WeakSet<object>();
const wrapped = new WeakSet<Layer>();

/**
 * Puts three steps before each handler of each copy of Express in an app or router, as it has no hook for this. The handler runs as the
 * user of its own request, though `next()` may have been called from a driver's callback or a queue. A request whose
 * method has changed is authorized again. And a traced request is stopped before any route.
 */
export function guardHandlers(app: object | undefined): void {
  if (!app || seen.has(app)) return;
  seen.add(app);
  for (const layer of stackOf<Layer>(app) ?? []) {
    wrap(Object.getPrototypeOf(layer) as Layer);
    if (stackOf(layer.handle)) guardHandlers(layer.handle);
  }
}

function wrap(prototype: Layer): void {
  if (wrapped.has(prototype)) return;
  wrapped.add(prototype);
  const { handleRequest, handleError, handle_request, handle_error } = prototype;
  if (handleRequest && handleError) {
    prototype.handleRequest = guardRequests(handleRequest);
    prototype.handleError = guardErrors(handleError);
  } else if (handle_request && handle_error) {
    prototype.handle_request = guardRequests(function (req, res, next) {
      handle_request.call(awaiting(this, req), req, res, next);
    });
    prototype.handle_error = guardErrors(function (error, req, res, next) {
      handle_error.call(awaiting(this, req), error, req, res, next);
    });
  }
}

/** `next` is wrapped as well, because the router calls `param` callbacks before it reaches a layer. */
function guardRequests(handleRequest: HandleRequest): HandleRequest {
  return function (req, res, next) {
    const dryRun = findDryRun(req);
    if (dryRun?.leadsToRoute(this)) return dryRun.stop();
    const handle = (): void =>
      asOwnUser(req, () => handleRequest.call(this, req, res, (signal) => asOwnUser(req, () => next(signal))));
    const admission = findExchange(req)?.admission;
    if (admission) admission.check(req, res, next, handle);
    else handle();
  };
}

function guardErrors(handleError: HandleError): HandleError {
  return function (error, req, res, next) {
    asOwnUser(req, () => handleError.call(this, error, req, res, (signal) => asOwnUser(req, () => next(signal))));
  };
}

/** Behind security, an async handler may reject with a refusal, which must not end the process under Express 4. */
function awaiting(layer: Layer, req: Request): Layer {
  if (!findExchange(req)) return layer;
  return Object.create(layer, { handle: { value: passingRejections(layer.handle) } }) as Layer;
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
