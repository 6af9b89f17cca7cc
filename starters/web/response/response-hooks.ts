import type { Awaitable } from 'haricot';

/** Work that must succeed before a response may be sent, such as saving a session. */
export interface Committer {
  /** Called before the headers are written, and again before the response ends. */
  commit(): Awaitable<void>;
  /** Called when the response is given up because a commit failed. The app's error handlers do not see the error. */
  commitFailed(error: unknown): void;
}

/** The ways to take part in sending a response without patching its methods. */
export interface ResponseHooks {
  /** Whether the headers have been written. Unlike `res.headersSent`, it is false while they are being held back. */
  readonly headersWritten: boolean;

  /** Runs `listener` after the commit, when the route can no longer overwrite a header. The last one added runs first. */
  beforeHeaders(listener: () => void): void;

  /**
   * Holds the response back while a commit is pending. If the commit fails, the client gets the error's `status`, or 500,
   * in place of the route's response.
   */
  holdUntilCommitted(committer: Committer): void;

  /** Passes the event listeners of the request and the response, and the callbacks of `write`, through `run`. */
  runCallbacksIn(run: <T>(callback: () => T) => T): void;

  /** Adds a `Set-Cookie` line, in place of any for the same name. It survives a later `setHeader('Set-Cookie', …)`. */
  setCookie(line: string): void;
}
