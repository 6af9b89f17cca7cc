import type { Deadline } from './session-store.js';

/** The deadline of one call. Its signal is created on first use, so a store that never waits does not pay for one. */
export class CallDeadline implements Deadline {
  /** Whether the store has looked at it. One that has not may finish a write however late. */
  observed = false;
  readonly #end: number;
  #controller: AbortController | undefined;
  #reason: Error | undefined;
  #listeners: ((reason: Error) => void)[] | undefined;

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

  /** Does the job of a listener on `signal`, at a fraction of the cost. */
  onAbort(listener: (reason: Error) => void): void {
    this.observed = true;
    if (this.#reason) listener(this.#reason);
    else (this.#listeners ??= []).push(listener);
  }

  abort(reason: Error): void {
    this.#reason = reason;
    this.#controller?.abort(reason);
    for (const listener of this.#listeners ?? []) listener(reason);
  }
}

/** Calls `listener` when the caller stops waiting, or at once if it has. */
export function onDeadline(deadline: Deadline | undefined, listener: (reason: Error) => void): void {
  if (deadline instanceof CallDeadline) return deadline.onAbort(listener);
  const signal = deadline?.signal;
  if (signal?.aborted) listener(signal.reason as Error);
  else signal?.addEventListener('abort', () => listener(signal.reason as Error), { once: true });
}
