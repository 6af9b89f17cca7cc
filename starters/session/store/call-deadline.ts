import type { Deadline } from './session-store.js';

/** The deadline of one call. Its signal is created on first use, so a store that never waits does not pay for one. */
export class CallDeadline implements Deadline {
  /** Whether the store has looked at it. One that has not may finish a write however late. */
  observed = false;
  readonly #end: number;
  #controller: AbortController | undefined;
  #reason: Error | undefined;

  constructor(millis: number) {
    this.#end = performance.now() + millis;
  }

  get signal(): AbortSignal {
    this.observed = true;
    this.#controller ??= new AbortController();
    if (this.#reason) this.#controller.abort(this.#reason);
    return this.#controller.signal;
  }

  remainingMillis(): number {
    this.observed = true;
    return this.#reason ? 0 : Math.max(0, Math.floor(this.#end - performance.now()));
  }

  abort(reason: Error): void {
    this.#reason = reason;
    this.#controller?.abort(reason);
  }
}
