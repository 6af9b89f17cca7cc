import type { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import { keepCookiesPrivate, ResponseCookies } from './response-cookies.js';
import { type Method, ResponseGate } from './response-gate.js';
import type { Committer, ResponseHooks } from './response-hooks.js';
import { applyWriteHeadArguments } from './write-head-arguments.js';

type Callback = (...args: unknown[]) => unknown;
type Run = <T>(callback: () => T) => T;

const WRAPPER = Symbol('haricot.response');

type Wrappable = Record<Method, Callback | undefined> & { [WRAPPER]?: WrappedResponse };

/**
 * Gives the hooks of a response, which is wrapped at the first call. From then on, if it sets a cookie, shared caches
 * are told not to store it.
 *
 * @example
 * ```ts
 * responseHooksOf(res).beforeHeaders(() => res.setHeader('Server-Timing', `app;dur=${Date.now() - start}`));
 * ```
 */
export function responseHooksOf(res: ServerResponse): ResponseHooks {
  return ((res as unknown as Wrappable)[WRAPPER] ??= new WrappedResponse(res));
}

// All responses share these functions, so wrapping one allocates no closure.
const [writeHead, flushHeaders, write, flush, end] = (
  ['writeHead', 'flushHeaders', 'write', 'flush', 'end'] as const
).map(
  (method) =>
    function (this: Wrappable, ...args: unknown[]) {
      return this[WRAPPER]!.call(method, args);
    },
);

/**
 * The one place that patches a response. A call passes through middleware that was mounted later, then `call`, the gate
 * and `send`, and then through middleware that was mounted earlier.
 */
class WrappedResponse implements ResponseHooks {
  headersWritten = false;
  private readonly inner: Record<Method, Callback | undefined>;
  private readonly listeners: (() => void)[] = [];
  private gate: ResponseGate | undefined;
  private cookies: ResponseCookies | undefined;
  private runWriteCallback: Run | undefined;

  constructor(private readonly res: ServerResponse) {
    const outer = res as unknown as Wrappable;
    this.inner = {
      writeHead: outer.writeHead,
      flushHeaders: outer.flushHeaders,
      write: outer.write,
      flush: outer.flush,
      end: outer.end,
    };
    outer.writeHead = writeHead;
    outer.flushHeaders = flushHeaders;
    outer.write = write;
    outer.end = end;
    // The compression package adds `flush`, which must not overtake a write that is being held back.
    if (outer.flush) outer.flush = flush;
  }

  beforeHeaders(listener: () => void): void {
    this.listeners.push(listener);
  }

  holdUntilCommitted(committer: Committer): void {
    if (this.gate) this.gate.add(committer);
    else this.gate = new ResponseGate(this.res, this, committer);
  }

  runCallbacksIn(run: Run): void {
    emitThrough(this.res.req, run);
    emitThrough(this.res, run);
    // A pipelined response has no socket yet. What it writes meanwhile is sent as the one before it ends.
    if (!this.res.socket) this.runWriteCallback = run;
  }

  setCookie(line: string): void {
    (this.cookies ??= new ResponseCookies(this.res)).set(line);
  }

  call(method: Method, args: unknown[]): unknown {
    const { res, gate, runWriteCallback: run } = this;
    if (method === 'writeHead') {
      if (!gate?.closed) args = applyWriteHeadArguments(res, args);
    } else if (method === 'flushHeaders') {
      // Node would do this only after the commit, but later middleware must choose an encoding before it sees the body.
      if (!res.headersSent) res.writeHead(res.statusCode);
    } else if (method === 'write' && run) {
      args = args.map((arg) => (typeof arg === 'function' ? bindTo(run, arg as Callback) : arg));
    }
    return gate ? gate.call(method, args) : this.send(method, args);
  }

  send(method: Method, args: unknown[]): unknown {
    // Not `headersWritten`: earlier middleware may buffer the body, and write the headers later.
    if (method === 'writeHead' && !this.res.headersSent) args = this.finishHeaders(args);
    const result = this.inner[method]!.apply(this.res, args);
    if (method !== 'flush') this.headersWritten = true;
    return result;
  }

  /** Returns the arguments for `writeHead`, as a listener may have changed the status. */
  private finishHeaders(args: unknown[]): unknown[] {
    const { res, listeners } = this;
    this.cookies?.restore();
    while (listeners.length > 0) listeners.pop()!();
    keepCookiesPrivate(res);
    return res.statusCode === args[0] ? args : [res.statusCode];
  }
}

function emitThrough(emitter: EventEmitter, run: Run): void {
  const emit = emitter.emit as Callback; // eslint-disable-line @typescript-eslint/unbound-method -- applied below
  // Not assigned as a literal, which V8 would allocate in the old generation, keeping all that `run` holds alive.
  function emitInContext(this: EventEmitter, ...args: [string | symbol, ...unknown[]]): boolean {
    // Most events have no listener, and need no context.
    if (this.listenerCount(args[0]) === 0) return emit.apply(this, args) as boolean;
    return run(() => emit.apply(this, args)) as boolean;
  }
  emitter.emit = emitInContext;
}

function bindTo(run: Run, callback: Callback): Callback {
  return (...args) => run(() => callback(...args));
}
