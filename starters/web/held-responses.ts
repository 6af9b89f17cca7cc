// A write to a socket is a system call that wakes the peer and empties the processor's caches. Several in a row cost far
// less than the same writes between requests, so a busy server leaves the socket of an ended response corked for a moment.
import { AsyncResource } from 'node:async_hooks';
import { Socket } from 'node:net';
import { setImmediate } from 'node:timers';

/** A larger body gains nothing, and would have to be copied. */
const MAX_LENGTH = 16_384;
const MAX_MILLIS = 5;

/** Each with the asynchronous context that ended its response, for the callback of `end` and the listeners of 'finish'. */
const held = new Map<Socket, AsyncResource>();
let heldSince = 0;
/** The socket whose response is being ended right now. */
let ending: Socket | undefined;
/** True while a listener would send what is held at exit. A response that another 'exit' listener ends is not held. */
let mayHold = false;

/** Call it before the requests run whose responses are to be held. */
export function allowHolding(): void {
  if (!mayHold) process.prependListener('exit', stopHolding);
  mayHold = true;
}

/** Calls a response's `end`, whose bytes then leave with those of other responses, at the latest in a `setImmediate`. */
export function endAndHold<T>(socket: Socket | null, args: unknown[], end: (args: unknown[]) => T): T {
  const [chunk] = args;
  const length = typeof chunk === 'string' || chunk instanceof Uint8Array ? chunk.length : 0;
  // What `write` has left in the socket may be of any size, and is still the caller's buffer.
  if (!mayHold || length > MAX_LENGTH || !socket || socket.writableLength > 0 || !intercept(socket)) return end(args);
  ending = socket;
  try {
    // The caller may reuse its buffer for the next response.
    return end(chunk instanceof Uint8Array ? args.with(0, Buffer.from(chunk)) : args);
  } finally {
    ending = undefined;
    sendOverdueResponses();
  }
}

export function sendHeldResponses(): void {
  for (const socket of held.keys()) send(socket);
}

/** Keeps a row of slow handlers from delaying the responses before them. */
export function sendOverdueResponses(): void {
  if (held.size > 0 && performance.now() - heldSince > MAX_MILLIS) sendHeldResponses();
}

/** Says whether the socket can be held. One in memory cannot, nor one whose methods are not Node's own. */
function intercept(socket: Socket): boolean {
  if (socket.uncork === uncork) return true;
  const { prototype } = Socket;
  if (!(socket instanceof Socket) || socket.uncork !== prototype.uncork || socket.destroy !== prototype.destroy) {
    return false;
  }
  Object.assign(socket, { uncork, destroy });
  return true;
}

/** `end` corks the socket, writes, and then uncorks it however often it was corked, so an extra `cork()` would not hold. */
function uncork(this: Socket): void {
  // A response with nothing left to send finishes at once, and the next on its connection must not find it corked.
  if (this !== ending || this.writableLength === 0) return Socket.prototype.uncork.call(this);
  if (held.size === 0) beginHolding();
  if (!held.has(this)) held.set(this, new AsyncResource('haricot.response'));
}

/** A response that was ended before its socket is destroyed still reaches the client. */
function destroy(this: Socket, ...args: [error?: Error]): Socket {
  send(this);
  return Socket.prototype.destroy.apply(this, args);
}

function beginHolding(): void {
  heldSince = performance.now();
  setImmediate(sendHeldResponses);
}

function stopHolding(): void {
  process.off('exit', stopHolding);
  mayHold = false;
  sendHeldResponses();
}

function send(socket: Socket): void {
  const context = held.get(socket);
  held.delete(socket);
  context?.runInAsyncScope(() => Socket.prototype.uncork.call(socket));
}
