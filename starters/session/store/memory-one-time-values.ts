import { oneTimeId, type OneTimeValue, oneTimeValue, unexpiredValue } from './one-time-values.js';

/** A bounded number of one-time values. Like a session, a value counts once for each KB that it holds. */
export class MemoryOneTimeValues {
  private readonly entries = new Map<string, OneTimeValue>();
  private weight = 0;

  constructor(private readonly capacity: number) {}

  put(key: string, value: string, ttlMillis: number): void {
    const id = oneTimeId(key);
    const entry = oneTimeValue(key, value, ttlMillis);
    this.remove(id);
    this.weight += weightOf(entry);
    if (this.weight > this.capacity) this.evict();
    this.entries.set(id, entry);
  }

  peek(key: string): string | undefined {
    return unexpiredValue(this.entries.get(oneTimeId(key)));
  }

  take(key: string): string | undefined {
    return unexpiredValue(this.remove(oneTimeId(key)));
  }

  private remove(id: string): OneTimeValue | undefined {
    const entry = this.entries.get(id);
    if (entry) this.weight -= weightOf(entry);
    this.entries.delete(id);
    return entry;
  }

  /** Drops the expired values, then the oldest. It frees a tenth at once, so that the scan is rare. */
  private evict(): void {
    const now = Date.now();
    for (const [id, { expiresAt }] of this.entries) if (expiresAt <= now) this.remove(id);
    for (const id of this.entries.keys()) {
      if (this.weight <= Math.ceil(this.capacity * 0.9)) return;
      this.remove(id);
    }
  }
}

function weightOf({ value }: OneTimeValue): number {
  return Math.ceil(value.length / 1024) || 1;
}
