import { HaricotError } from 'haricot';
import type { Counter } from './session-store.js';

/** The key that is read for the time by a clock that all processes share. */
export const CLOCK = 'clock';

export function checkIncrement(amount: number, windowMillis: number): void {
  if ((Number.isSafeInteger(amount) || amount === -Infinity) && Number.isSafeInteger(windowMillis) && windowMillis > 0)
    return;
  throw new HaricotError('INVALID_INCREMENT', `a counter cannot add ${amount} in a window of ${windowMillis} ms`, {
    action: 'Give a whole amount, or -Infinity to reset, and a whole number of milliseconds above zero.',
  });
}

/** Applies `SessionStore.increment` to a counter, whose window may be over. */
export function incremented(counter: Counter | undefined, amount: number, windowMillis: number): Counter {
  const now = Date.now();
  const open = counter && counter.windowEnd > now ? counter : { count: 0, windowEnd: now + windowMillis };
  const count = open.count + amount;
  return count > 0 ? { count, windowEnd: open.windowEnd } : { count: 0, windowEnd: now };
}
