import type { ServerResponse } from 'node:http';
import { getDefaultHighWaterMark } from 'node:stream';
import { andThen, type Awaitable, promised } from 'haricot';
import { failResponse } from './fail-response.js';
import { pretendHeadersSent } from './pretend-headers-sent.js';
import type { Committer } from './response-hooks.js';

/** The methods that send a part of a response. */
export type Method = 'writeHead' | 'flushHeaders' | 'write' | 'flush' | 'end';
type Call = readonly [Method, unknown[]];

/** Where the calls go that the gate lets through. */
interface Sender {
  readonly headersWritten: boolean;
  send(method: Method, args: unknown[]): unknown;
}

/**
 * Commits before a response's headers are written, and again before it ends. While a commit is pending, the route's
 * calls are held back. If it fails, the client gets an error in place of a success that was not saved.
 */
export class ResponseGate {
  private held: Call[] | undefined;
  private heldBytes = 0;
  private state: 'guarding' | 'sending' | 'failed' = 'guarding';
  private owesDrain = false;

  constructor(
    private readonly res: ServerResponse,
    private readonly sender: Sender,
    private committer: Committer,
  ) {}

  /** Whether calls are being held back or discarded. */
  get closed(): boolean {
    return this.held !== undefined || this.state === 'failed';
  }

  /** The committer that was added last commits first, so it can still write to the session. */
  add(later: Committer): void {
    const earlier = this.committer;
    this.committer = {
      commit: () => andThen(promised(later.commit()), () => earlier.commit()),
      commitFailed(error) {
        later.commitFailed(error);
        earlier.commitFailed(error);
      },
    };
  }

  call(method: Method, args: unknown[]): unknown {
    if (this.state === 'sending') return this.send(method, args);
    if (this.state === 'failed') return this.discard(method, args);
    if (this.held) return this.hold(this.held, method, args);
    if (method === 'flush' || (this.sender.headersWritten && method !== 'end')) return this.send(method, args);

    let committed: Awaitable<void>;
    try {
      committed = promised(this.committer.commit());
    } catch (error) {
      this.fail(error);
      return this.discard(method, args);
    }
    if (!(committed instanceof Promise)) return this.send(method, args);
    void this.releaseAfter(committed, (this.held = []));
    return this.hold(this.held, method, args);
  }

  /** Node's `write` and `end` call `writeHead`, and that call must pass straight through. */
  private send(method: Method, args: unknown[]): unknown {
    const { state } = this;
    this.state = 'sending';
    try {
      return this.sender.send(method, args);
    } finally {
      this.state = state;
    }
  }

  private hold(held: Call[], method: Method, args: unknown[]): unknown {
    // Middleware that cannot see the held headers asks for them again.
    if (method !== 'writeHead' || held.length === 0) held.push([method, args]);
    if (method !== 'write') return this.res;
    // Compression moves the listeners of 'drain' to its own stream, out of the gate's reach. So the writer is told to
    // wait only once there is enough to fill that stream too, which then emits the event itself.
    this.heldBytes += sizeOfChunk(args);
    this.owesDrain ||= this.heldBytes >= getDefaultHighWaterMark(false);
    return !this.owesDrain;
  }

  private async releaseAfter(committed: Promise<void>, held: Call[]): Promise<void> {
    const stopPretending = pretendHeadersSent(this.res, () => held.some(([method]) => method === 'end'));
    try {
      await committed.finally(() => {
        stopPretending();
        this.held = undefined;
      });
      this.send(...held.shift()!);
      while (held.length > 0) this.call(...held.shift()!);
      if (this.owesDrain && !this.held && !this.res.writableNeedDrain) {
        this.owesDrain = false;
        this.res.emit('drain');
      }
    } catch (error) {
      this.fail(error);
      for (const call of held) this.discard(...call);
    }
  }

  private fail(error: unknown): void {
    this.state = 'sending';
    try {
      this.committer.commitFailed(error);
      failResponse(this.res, error, (body) => this.send('end', [body]));
    } catch {
      // Not even the error could be sent, as when a listener throws. Nobody awaits this, so it must not throw either.
      this.res.destroy();
    } finally {
      this.state = 'failed';
    }
  }

  /** The route does not know that its response was replaced, and must neither crash nor wait for ever. */
  private discard(method: Method, args: unknown[]): unknown {
    const callback = args.at(-1);
    if (typeof callback === 'function') process.nextTick(callback, new Error('The response could not be committed.'));
    return method === 'write' ? false : this.res;
  }
}

function sizeOfChunk([chunk, encoding]: unknown[]): number {
  if (typeof chunk !== 'string') return chunk instanceof Uint8Array ? chunk.length : 0;
  return Buffer.byteLength(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
}
