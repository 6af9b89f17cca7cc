import type { ServerResponse } from 'node:http';

/**
 * Responses whose handlers may still be working, though no connection shows it. They are held weakly: many are never
 * ended, and one that has been collected has no handler left.
 */
export class UnfinishedResponses {
  private readonly responses = new Set<WeakRef<ServerResponse>>();
  private readonly collected = new FinalizationRegistry<WeakRef<ServerResponse>>((ref) => this.responses.delete(ref));
  private readonly ignored = new WeakSet<ServerResponse>();

  add(res: ServerResponse): void {
    if (res.destroyed || !willEnd(res)) return;
    const ref = new WeakRef(res);
    this.responses.add(ref);
    this.collected.register(res, ref);
  }

  /** Notes that nothing will end this response. */
  ignore(res: ServerResponse): void {
    this.ignored.add(res);
  }

  /** How many have lost their client and are yet to be ended. */
  countAbandoned(): number {
    let count = 0;
    for (const ref of this.responses) {
      const res = ref.deref();
      if (!res || this.ignored.has(res) || !willEnd(res)) this.responses.delete(ref);
      else if (res.req.socket.destroyed) count++;
    }
    return count;
  }
}

/** An event stream has no end, and a pipe stops without one once its client has gone. */
function willEnd(res: ServerResponse): boolean {
  // Not `writableEnded`, which is already true while the session is being saved.
  return !res.finished && res.listenerCount('unpipe') === 0 && !isEventStream(res);
}

function isEventStream(res: ServerResponse): boolean {
  // Headers that were only given to `writeHead` cannot be read back, so the request's are asked too.
  return [res.getHeader('content-type'), res.req.headers.accept].some((type) =>
    /^text\/event-stream[^,]*$/i.test(String(type)),
  );
}
