import { andThen, type Awaitable } from 'haricot';
import type { SessionStore, SessionSummary } from 'haricot/session';

/** After this long without a use, a session is ranked by its `lastAccessedTime` again. */
const WINDOW_MILLIS = 60 * 60 * 1000;

/**
 * When each session was last used by a request that got past the CSRF filter. A store's `lastAccessedTime` also moves
 * for a refused one, which another site can cause. The time is kept as the start of a counter's window.
 */
export class SessionUses {
  /** The sessions that this process has recorded in the store's present `touchInterval`. */
  readonly #recorded = new Set<string>();
  #intervalStart = 0;

  /** Never fails: without a record, the store's own time stands in. */
  record(store: SessionStore, id: string): Awaitable<unknown> {
    if (!this.#isDue(store, id)) return;
    try {
      const key = keyOf(id);
      const done = andThen(store.increment(key, -Infinity, WINDOW_MILLIS), () =>
        store.increment(key, 1, WINDOW_MILLIS),
      );
      return done instanceof Promise ? done.catch(() => {}) : undefined;
    } catch {
      return undefined;
    }
  }

  async leastRecentFirst(store: SessionStore, sessions: readonly SessionSummary[]): Promise<string[]> {
    const uses = await Promise.all(
      sessions.map(async ({ id, lastAccessedTime }) => {
        const { count, windowEnd } = await store.increment(keyOf(id), 0, WINDOW_MILLIS);
        return { id, time: count > 0 ? windowEnd - WINDOW_MILLIS : lastAccessedTime };
      }),
    );
    return uses.sort((a, b) => a.time - b.time).map(({ id }) => id);
  }

  #isDue({ touchInterval }: SessionStore, id: string): boolean {
    if (touchInterval === 0) return true;
    if (Math.abs(Date.now() - this.#intervalStart) >= touchInterval) {
      this.#intervalStart = Date.now();
      this.#recorded.clear();
    }
    if (this.#recorded.has(id)) return false;
    this.#recorded.add(id);
    return true;
  }
}

function keyOf(id: string): string {
  return `session-use:${id}`;
}
