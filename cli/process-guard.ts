import { syncBuiltinESMExports } from 'node:module';
import { HaricotError } from 'haricot';

/** Keeps the app's code from ending the command's process, by `process.exit` or by an error that nothing catches. */
export class ProcessGuard {
  private readonly exit = process.exit.bind(process);
  private readonly ended: Promise<never>;
  private fail!: (error: HaricotError) => void;
  private uncaught: unknown;

  constructor() {
    this.ended = new Promise((_, reject) => (this.fail = reject));
    this.ended.catch(() => {});
    process.prependListener('uncaughtException', this.onUncaught);
    replaceExit(this.onExit as typeof process.exit);
  }

  /** Settles as `work` does, but rejects as soon as the process would have ended. */
  watch<T>(work: Promise<T>): Promise<T> {
    return Promise.race([this.ended, work]);
  }

  release(): void {
    process.off('uncaughtException', this.onUncaught);
    replaceExit(this.exit);
  }

  private readonly onUncaught = (error: unknown): void => {
    this.uncaught = error;
    // With a listener of the app's own, Node would go on too.
    if (process.listenerCount('uncaughtException') === 1) this.fail(crashed(error));
  };

  private readonly onExit = (code?: number | string | null): void => {
    // A throw from the app's listener for uncaught errors would end the process after all.
    if (this.uncaught !== undefined) return this.fail(crashed(this.uncaught));
    const error = new HaricotError('APP_CANNOT_START', `the app called process.exit(${code ?? ''})`, {
      action: 'Fix what made it exit. Whatever it printed before that is on standard error.',
    });
    this.fail(error);
    throw error;
  };
}

function replaceExit(exit: typeof process.exit): void {
  process.exit = exit;
  // For `import { exit } from 'node:process'`.
  syncBuiltinESMExports();
}

function crashed(cause: unknown): HaricotError {
  return new HaricotError('APP_CANNOT_START', 'the app threw an error that nothing caught', {
    details: [['Cause', String(cause)]],
    action: 'Fix the cause. It was thrown in a callback, or by a promise that nothing awaits.',
    cause,
  });
}
