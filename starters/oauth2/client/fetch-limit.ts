const MOST_FETCHES = 5;
const WINDOW_MILLIS = 10_000;

/**
 * Limits the fetches that anonymous visitors can cause. A provider's metadata and keys are cached once they arrive, but
 * while it fails, each visitor's request would become a request to it.
 */
export class FetchLimit {
  private recent: number[] = [];

  /** Counts a fetch, or returns `false` if there have been too many. */
  tryAcquire(): boolean {
    const now = performance.now();
    this.recent = this.recent.filter((time) => now - time < WINDOW_MILLIS);
    if (this.recent.length >= MOST_FETCHES) return false;
    this.recent.push(now);
    return true;
  }
}

export const TOO_MANY_FETCHES = `the latest requests failed, and the next is sent within ${WINDOW_MILLIS / 1000} seconds`;
