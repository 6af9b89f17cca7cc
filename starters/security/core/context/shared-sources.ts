// Node runs a connection's events in the async context of whoever opened it. A pool opens it during one user's
// request and then lends it to all others, whose callbacks would run as that user. Node has no switch for this, so
// `emit` is wrapped on the classes concerned. Other users of AsyncLocalStorage, such as tracers, are not affected.
import type { ChildProcess } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { currentScope, runInScope, type Scope } from './current-scope.js';
import { bindDriverQueues } from './driver-queues.js';

type Method<T> = (this: T, ...args: unknown[]) => unknown;

let isolated = false;

/** Takes the user out of the events of sockets, servers, workers and child processes. It acts once in a process. */
export function isolateSharedSources(): void {
  if (isolated) return;
  isolated = true;
  const net = process.getBuiltinModule('node:net');
  // TLS sockets, Unix sockets and the pipes of a child process are all of this class.
  emitInScope(net.Socket.prototype, (socket) => (isAccepted(socket) ? currentScope() : undefined));
  emitInScope(net.Server.prototype, () => undefined);
  emitInScope(process.getBuiltinModule('node:dgram').Socket.prototype, () => undefined);
  emitInScope(process.getBuiltinModule('node:worker_threads').Worker.prototype, () => undefined);
  emitInScope(process.getBuiltinModule('node:child_process').ChildProcess.prototype, scopeOfChildEvent);

  const sockets = net.Socket.prototype as unknown as { connect: Method<Socket> };
  const { connect } = sockets;
  sockets.connect = function (...args) {
    // The `onread` option delivers data without an event.
    return runInScope(undefined, () => connect.apply(this, args));
  };
  bindDriverQueues();
}

function emitInScope<T extends EventEmitter>(
  prototype: T,
  scopeOf: (emitter: T, event: unknown) => Scope | undefined,
): void {
  // An inherited `emit` is looked up at each call, as `node:domain` and monitoring agents replace it.
  const base = (Object.hasOwn(prototype, 'emit') ? { ...prototype } : Object.getPrototypeOf(prototype)) as {
    emit: Method<T>;
  };
  (prototype as unknown as typeof base).emit = function (...args) {
    return runInScope(scopeOf(this, args[0]), () => base.emit.apply(this, args));
  };
}

/** A socket that a server accepted serves one client, and no request opened it. */
function isAccepted(socket: Socket): boolean {
  return Boolean((socket as { server?: unknown }).server);
}

const starters = new WeakMap<ChildProcess, Scope | undefined>();

/** A command that was sent no input has worked for its starter alone, so the callback of `exec` keeps that user. */
function scopeOfChildEvent(child: ChildProcess, event: unknown): Scope | undefined {
  if (event === 'spawn') starters.set(child, currentScope());
  const tookInput = typeof child.send === 'function' || Boolean((child.stdin as Socket | null)?.bytesWritten);
  return !tookInput && (event === 'exit' || event === 'close') ? starters.get(child) : undefined;
}
