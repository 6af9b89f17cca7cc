import { locateFrame, type SourceLocation } from './source-location.js';

/**
 * The line from which a function was called, for a later warning or error. Capturing one is cheap: the stack is
 * formatted, and the source map read, only by `describe`.
 *
 * @example
 * ```ts
 * route(path: string) {
 *   this.routes.push({ path, site: CallSite.ofCaller() });
 * }
 * ```
 */
export class CallSite {
  private readonly stack?: unknown;

  private constructor(private readonly skip: number) {}

  /** Where the function that calls this was itself called or, with `skip`, that many calls further out. */
  static ofCaller(this: void, skip = 0): CallSite {
    const site = new CallSite(skip);
    const limit = Error.stackTraceLimit;
    // An assignment would throw under --frozen-intrinsics.
    Reflect.set(Error, 'stackTraceLimit', 2 + skip);
    Error.captureStackTrace(site, CallSite.ofCaller);
    Reflect.set(Error, 'stackTraceLimit', limit);
    return site;
  }

  /** Such as `src/app.ts:14`, or nothing where the place cannot be found. */
  describe(): string | undefined {
    const place = this.locate();
    return place && `${place.file}:${place.line}`;
  }

  /** @internal */
  locate(): SourceLocation | undefined {
    try {
      return locateFrame(String(this.stack).split('\n')[2 + this.skip] ?? '');
    } catch {
      return undefined; // an Error.prepareStackTrace of the app's own
    }
  }
}
