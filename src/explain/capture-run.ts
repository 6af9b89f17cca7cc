import type { ApplicationContext } from '../context/application-context.js';
import { run, type RunOptions } from '../context/run.js';
import type { Source } from '../annotations/source.js';
import { TAKE_OVER } from '../context/take-over.js';
import { HaricotError } from '../errors/haricot-error.js';

/** What an app passed to `run`. */
export interface CapturedRun {
  readonly sources: Source | readonly Source[];
  readonly options: RunOptions;
  /** Lets that `run` return this context, so that the code after it goes on. */
  resume(context: ApplicationContext): void;
}

/**
 * Calls `load`, and resolves to the arguments of the first `run` that follows. That `run` starts nothing and waits
 * to be resumed, and a later one never returns: this is for a tool that ends the process when it is done.
 *
 * @example
 * ```ts
 * const { sources, options } = await captureRun(() => import('./app.js'));
 * ```
 */
export function captureRun(load: () => Promise<unknown>): Promise<CapturedRun> {
  return new Promise((resolve, reject) => {
    Reflect.set(globalThis, TAKE_OVER, (caller: unknown, sources: CapturedRun['sources'], options: RunOptions) => {
      if (caller !== run) reject(anotherCopy());
      return new Promise((resume) => resolve({ sources, options, resume }));
    });
    load().catch(reject);
  });
}

function anotherCopy(): HaricotError {
  return new HaricotError('SEVERAL_COPIES', 'the app uses another copy of Haricot than this command', {
    action: "Run `npx haricot` in the app's folder. If the app is a bundle, give the file that it was made from.",
  });
}
