import type { EventEmitter } from 'node:events';
import type { Request, Response } from 'express';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';

type Callback = (...args: unknown[]) => unknown;

/**
 * Makes `context` the request's own. A request and its response call back from their socket, whose context is none,
 * or that of another request.
 */
export function callBackInContext(req: Request, res: Response, context: SecurityContext): void {
  context.ofRequest = true;
  emitInContext(req, context);
  emitInContext(res, context);
  if (res.socket) return;
  // A pipelined response has no socket yet. What it writes meanwhile is sent as the one before it ends.
  const write = res.write.bind(res) as Callback;
  res.write = (...args: unknown[]) =>
    write(...args.map((arg) => (typeof arg === 'function' ? inContext(arg as Callback, context) : arg))) as boolean;
}

function emitInContext(emitter: EventEmitter, context: SecurityContext): void {
  const emit = emitter.emit as Callback; // eslint-disable-line @typescript-eslint/unbound-method -- applied below
  emitter.emit = function (this: EventEmitter, ...args): boolean {
    // Most events have no listener, and need no context.
    if (this.listenerCount(args[0]) === 0) return emit.apply(this, args) as boolean;
    return SecurityContextHolder.run(context, () => emit.apply(this, args)) as boolean;
  };
}

function inContext<A extends unknown[], R>(action: (...args: A) => R, context: SecurityContext): (...args: A) => R {
  return (...args) => SecurityContextHolder.run(context, () => action(...args));
}
