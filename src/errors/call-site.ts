import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { translatorFor, type Translator } from './source-location.js';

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

  private constructor() {}

  /** Where the function that calls this was itself called. */
  static ofCaller(this: void): CallSite {
    const site = new CallSite();
    const limit = Error.stackTraceLimit;
    // An assignment would throw under --frozen-intrinsics.
    Reflect.set(Error, 'stackTraceLimit', 2);
    Error.captureStackTrace(site, CallSite.ofCaller);
    Reflect.set(Error, 'stackTraceLimit', limit);
    return site;
  }

  /** Such as `src/app.ts:14`, or nothing where the place cannot be found. */
  describe(): string | undefined {
    try {
      const [, url, line, column] = FRAME.exec(String(this.stack).split('\n')[2] ?? '') ?? [];
      if (!url) return undefined;
      if (!translators.has(url)) translators.set(url, translatorFor({ url, sourceMapURL: sourceMapUrlOf(url) }));
      const place = translators.get(url)!({ lineNumber: Number(line) - 1, columnNumber: Number(column) - 1 });
      return `${place.file}:${place.line}`;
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
