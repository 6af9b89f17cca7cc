import { statSync } from 'node:fs';
import { Server } from 'node:net';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { HaricotError, type ApplicationContext } from 'haricot';
import { captureRun, inspect, type CapturedRun, type Inspection } from 'haricot/explain';
import { loadFailure } from './load-failure.js';
import type { ProcessGuard } from './process-guard.js';
import { findTsx, isTypeScript, nodeCanRun } from './typescript.js';

/** How long an imported entry file with pending work may take to call `run`. */
const ENTRY_TIMEOUT_MILLIS = 10_000;

/** What an entry file passed to `run`. The command closes every context created from it. */
export class LoadedApp {
  private readonly inspections: Inspection[] = [];

  constructor(
    /** The path as given on the command line. */
    readonly entry: string,
    private readonly captured: CapturedRun,
    /** Settles when the entry file has nothing more to do, or has taken too long. */
    private readonly finished: Promise<unknown>,
    private readonly guard: ProcessGuard,
  ) {}

  /** Creates the beans without opening a port. Resolves even if the app cannot start. */
  async inspect(without: readonly string[] = []): Promise<Inspection> {
    const { sources, options } = this.captured;
    const inspection = await this.guard.watch(inspect(sources, { ...options, logger: undefined, without }));
    this.inspections.push(inspection);
    return inspection;
  }

  /** Like `inspect`, but throws if the app cannot start. */
  async context(): Promise<ApplicationContext> {
    const { context, explanation } = await this.inspect();
    if (context) return this.withRoutes(context);
    throw new HaricotError('APP_CANNOT_START', 'the app cannot start', {
      details: [['Cause', explanation.failure!.message]],
      action: `\`haricot explain ${this.entry}\` shows what was decided before that.`,
    });
  }

  /** An app that calls `secure()` mounts its routes afterwards, so resume its entry file up to a stubbed `listen`. */
  async withRoutes(context: ApplicationContext): Promise<ApplicationContext> {
    const { SecurityMiddleware } = await import('haricot/security');
    if (!context.containsBean(SecurityMiddleware)) return context;
    const listening = new Promise<void>((listened) => {
      Server.prototype.listen = function (this: Server) {
        listened();
        return this;
      };
    });
    this.captured.resume(context);
    await this.guard.watch(Promise.race([listening, this.finished]));
    return context;
  }

  async close(): Promise<void> {
    for (const inspection of this.inspections) await inspection.close();
  }
}

/** Runs an entry file as `node ENTRY ARGS` would, up to its call of `run` or `secure`. */
export async function loadEntry(entry: string, args: readonly string[], guard: ProcessGuard): Promise<LoadedApp> {
  const path = resolve(entry);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new HaricotError('INVALID_ENTRY', `there is no file ${entry}`, {
      action: 'Give the file that calls run() or secure(), such as src/app.ts or dist/app.js.',
    });
  }
  const lacksTsx = isTypeScript(entry) && !findTsx(entry);
  if (lacksTsx && !nodeCanRun(entry)) {
    throw new HaricotError('MISSING_PACKAGE', `${entry} is TypeScript, and the package "tsx" is not installed`, {
      action: 'Run `npm install --save-dev tsx`, or give the compiled JavaScript file.',
    });
  }

  process.argv = [process.execPath, path, ...args];
  const nothingLeftToDo = new Promise((resolve) => process.once('beforeExit', resolve));
  const importEntry = async (): Promise<void> => {
    await import(pathToFileURL(path).href).catch((cause: unknown) => {
      throw loadFailure(entry, cause, lacksTsx);
    });
    await setTimeout(ENTRY_TIMEOUT_MILLIS, undefined, { ref: false });
  };
  let finished!: Promise<unknown>;
  const captured = await captureRun(async () => {
    await (finished = Promise.race([importEntry(), nothingLeftToDo]));
    throw new HaricotError('INVALID_ENTRY', `${entry} did not call run() or secure()`, {
      action: 'Give the file that starts the app, and not one that only declares its classes.',
    });
  });
  return new LoadedApp(entry, captured, finished, guard);
}
