// The ways in which Express 4 differs from Express 5, where security has to know them.
import { types } from 'node:util';
import type { ErrorRequestHandler, NextFunction, Request, RequestHandler } from 'express';

interface AppOrRouter<L> {
  stack?: L[];
  router?: { stack?: L[] };
  _router?: { stack: L[] };
}

/** The layers that were added to an Express app or router. Nothing for any other handler. */
export function stackOf<L>(handler: object): L[] | undefined {
  const holder = handler as AppOrRouter<L>;
  // Express 4 throws when `router` is read, and starts each app with two layers of its own.
  if ('lazyrouter' in handler) return holder._router?.stack.slice(2) ?? [];
  return holder.stack ?? holder.router?.stack;
}

/** Whether a layer was mounted without a path. */
export function isPathless(layer: object): boolean {
  const { slash, regexp } = layer as { slash?: boolean; regexp?: { fast_slash?: boolean } };
  return slash ?? regexp?.fast_slash ?? false;
}

/** `req.host` as Express 5 has it. That of Express 4 drops the port, and prints a deprecation warning. */
export function hostOf(req: Request): string | undefined {
  if (!req.app || !('lazyrouter' in req.app)) return req.host;
  const forwarded = req.get('X-Forwarded-Host');
  const trusts = req.app.get('trust proxy fn') as (address: string | undefined, hop: number) => boolean;
  return forwarded && trusts(req.socket.remoteAddress, 0) ? forwarded.split(',', 1)[0]!.trimEnd() : req.get('Host');
}

type Handler = RequestHandler | ErrorRequestHandler;

/** Passes the rejection of a handler's promise to `next`, as Express 5 does. Express 4 would leave it unhandled. */
export function passingRejections<H extends Handler>(handler: H): H {
  // Routers and sub-apps return no promise, and are recognised by their properties.
  if ('handle' in handler || handler.length > 4) return handler;
  const call = (next: NextFunction, ...args: unknown[]): void => {
    let passed: unknown;
    const result = (handler as (...args: unknown[]) => unknown)(...args, (signal: unknown) => next((passed = signal)));
    // Not any thenable: that would run a query which a handler happens to return.
    if (!types.isPromise(result)) return;
    result.catch((error: unknown) => {
      // A wrapper such as express-async-errors has passed it on already.
      if (!error || error !== passed) next(error || new Error('Rejected promise'));
    });
  };
  const forRequests: RequestHandler = (req, res, next) => call(next, req, res);
  const forErrors: ErrorRequestHandler = (error, req, res, next) => call(next, error, req, res);
  return (handler.length === 4 ? forErrors : forRequests) as H;
}
