import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Awaitable } from 'haricot';

/** Runs the actions of one key one after another, in the order of their arrival. */
export class KeyedLock {
  private readonly lastInLine = new Map<string, Promise<unknown>>();

  run<T>(key: string, action: () => Awaitable<T>): Promise<T> {
    const result = (this.lastInLine.get(key) ?? Promise.resolve()).then(() => action());
    const release = (): void => {
      if (this.lastInLine.get(key) === released) this.lastInLine.delete(key);
    };
    const released = result.then(release, release);
    this.lastInLine.set(key, released);
    return result;
  }
}

/** Claims on keys that all processes see, and that run out by themselves. */
export interface Leases {
  /** Takes a key that is free, or prolongs the owner's claim, and says whether the owner has it now. */
  claim(key: string, owner: string, millis: number): Promise<boolean>;
  /** Frees the key if the owner still has it. */
  release(key: string, owner: string): Promise<unknown>;
}

const LEASE_MILLIS = 10_000;

/**
 * A lock across processes. It keeps no connection while it waits or is held, so its holder can use a pool of one.
 * The holder renews its lease, so only that of a dead or frozen process runs out.
 */
export class LeaseLock {
  /** Only the first in line of each process asks the store. */
  private readonly line = new KeyedLock();

  constructor(
    private readonly leases: Leases,
    private readonly waitMillis: number,
    private readonly leaseMillis = LEASE_MILLIS,
  ) {}

  run<T>(key: string, action: () => Awaitable<T>): Promise<T> {
    const deadline = performance.now() + this.waitMillis;
    return this.line.run(key, async () => {
      const owner = randomUUID();
      const claim = (): Promise<boolean> => this.leases.claim(key, owner, this.leaseMillis);
      for (;;) {
        if (performance.now() > deadline) throw new Error(`A user's lock was not free within ${this.waitMillis} ms`);
        if (await claim()) break;
        await sleep(5 + Math.random() * 20);
      }
      // A renewal that fails is followed by the next, and a lease that cannot be released runs out.
      let renewed: Promise<unknown> | undefined;
      const renewal = setInterval(() => void (renewed = claim().catch(() => {})), this.leaseMillis / 4).unref();
      try {
        return await action();
      } finally {
        clearInterval(renewal);
        await renewed;
        await this.leases.release(key, owner).catch(() => {});
      }
    });
  }
}
