import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Awaitable } from 'haricot';
import { CallDeadline } from './call-deadline.js';
import type { Deadline } from './session-store.js';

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
  claim(key: string, owner: string, millis: number, deadline?: Deadline): Promise<boolean>;
  /** Frees the key if the owner still has it. */
  release(key: string, owner: string, deadline?: Deadline): Promise<unknown>;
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

  /** @param deadline limits the wait for the lock, and not the action */
  run<T>(key: string, action: () => Awaitable<T>, deadline?: Deadline): Promise<T> {
    const end = performance.now() + this.waitMillis;
    return this.line.run(key, async () => {
      const owner = randomUUID();
      const claim = (limit?: Deadline): Promise<boolean> => this.leases.claim(key, owner, this.leaseMillis, limit);
      // A lease that cannot be released runs out.
      const release = (): Promise<unknown> => this.leases.release(key, owner, this.newDeadline()).catch(() => {});
      for (;;) {
        deadline?.signal.throwIfAborted();
        if (performance.now() > end) throw new Error(`A user's lock was not free within ${this.waitMillis} ms`);
        try {
          if (await claim(deadline)) break;
        } catch (error) {
          // The claim may have been granted, and only its response lost.
          void release();
          throw error;
        }
        await sleep(5 + Math.random() * 20);
      }
      // A renewal that fails is followed by the next.
      let renewed: Promise<unknown> | undefined;
      const renewal = setInterval(
        () => void (renewed = claim(this.newDeadline()).catch(() => {})),
        this.leaseMillis / 4,
      ).unref();
      try {
        return await action();
      } finally {
        clearInterval(renewal);
        await renewed;
        await release();
      }
    });
  }

  private newDeadline(): Deadline {
    const deadline = new CallDeadline(this.waitMillis);
    setTimeout(() => deadline.abort(new Error('A lease was not written in time')), this.waitMillis).unref();
    return deadline;
  }
}
