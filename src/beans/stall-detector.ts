import type { BeanDefinition } from '../definitions/bean-definition.js';
import { neverSettled } from '../errors/creation-failures.js';
import type { Logger } from '../logging/logger.js';

const SLOW_SECONDS = 10;

/** Names the beans that start-up is waiting for: in a warning if they are slow, in a failure if they cannot finish. */
export class StallDetector {
  /** By the function that fails the wait. */
  private readonly waiting = new Map<(error: unknown) => void, BeanDefinition>();
  private stopped = false;

  constructor(private readonly logger: Logger) {}

  /** Settles as `promise` does, or rejects if the event loop drains first. */
  watch(promise: Promise<unknown>, definition: BeanDefinition): Promise<unknown> {
    if (this.stopped) return promise;
    const warn = (): void =>
      this.logger.warn(
        `Start-up has been waiting for the bean ${definition.label} for ${SLOW_SECONDS} seconds. ` +
          'If it is stuck, check what it awaits, and give that a timeout.',
      );
    const timer = setTimeout(warn, SLOW_SECONDS * 1000).unref();
    if (this.waiting.size === 0) process.on('beforeExit', this.failAll);
    let fail: (error: unknown) => void;
    return new Promise((resolve, reject) => {
      this.waiting.set((fail = reject), definition);
      promise.then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      this.waiting.delete(fail);
      if (this.waiting.size === 0) process.off('beforeExit', this.failAll);
    });
  }

  /** Start-up is over. */
  stop(): void {
    this.stopped = true;
  }

  private readonly failAll = (): void => {
    const failure = neverSettled([...this.waiting.values()]);
    for (const fail of this.waiting.keys()) fail(failure);
  };
}
