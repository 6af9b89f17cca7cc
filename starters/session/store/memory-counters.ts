import { CLOCK, checkIncrement, incremented } from './counter.js';
import { digest } from './digest.js';
import { MemoryClock } from './memory-clock.js';
import type { Counter } from './session-store.js';

/** A bounded number of counters. The lowest counts are dropped first, so a flood of new keys does not clear a high one. */
export class MemoryCounters {
  /** Their windows end by the store's own clock. */
  private readonly counters = new Map<string, Counter>();

  constructor(
    private readonly capacity: number,
    private readonly clock = new MemoryClock(),
  ) {}

  increment(key: string, amount: number, windowMillis: number): Counter {
    checkIncrement(amount, windowMillis);
    const now = this.clock.now();
    if (key === CLOCK) return { count: 0, windowEnd: now };
    const { lead } = this.clock;
    const id = digest(key);
    const stored = this.counters.get(id);
    const counter = incremented(stored && shifted(stored, -lead), amount, windowMillis);
    this.counters.delete(id);
    if (counter.count === 0) return counter;
    if (this.counters.size >= this.capacity) this.makeRoom(now);
    this.counters.set(id, shifted(counter, lead));
    return counter;
  }

  /** Frees a tenth at once, so that the sorting is rare. Among equals, the least recently used goes first. */
  private makeRoom(now: number): void {
    const worth = ({ count, windowEnd }: Counter): number => (windowEnd > now ? count : 0);
    const ranked = [...this.counters].sort(([, a], [, b]) => worth(a) - worth(b));
    for (const [id] of ranked.slice(0, Math.ceil(this.capacity / 10))) this.counters.delete(id);
  }
}

function shifted({ count, windowEnd }: Counter, millis: number): Counter {
  return { count, windowEnd: windowEnd + millis };
}
