import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { translatorFor, type SourceLocation, type Translator } from './source-location.js';

/** `at name (file:1:2)`, or `at file:1:2`, where the file may have parentheses of its own. */
const FRAME = /^\s*at (?:async )?(?:.*? \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/;

/** By script, so that many warnings about one file read its source map once. */
const translators = new Map<string, Translator>();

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
      const [, url, line, column] = FRAME.exec(String(this.stack).split('\n')[2 + this.skip] ?? '') ?? [];
      if (!url) return undefined;
      if (!translators.has(url)) translators.set(url, translatorFor({ url, sourceMapURL: sourceMapUrlOf(url) }));
      return translators.get(url)!({ lineNumber: Number(line) - 1, columnNumber: Number(column) - 1 });
    } catch {
      return undefined; // code from eval, or an Error.prepareStackTrace of the app's own
    }
  }
}

/** A stack that Node has mapped already names the original file, which has no such comment. */
function sourceMapUrlOf(script: string): string | undefined {
  try {
    const text = readFileSync(isAbsolute(script) ? script : new URL(script), 'utf8');
    return /^\/\/# sourceMappingURL=(\S+)/m.exec(text)?.[1];
  } catch {
    return undefined; // the original file is not deployed
  }
}
