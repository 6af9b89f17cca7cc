import { readFileSync } from 'node:fs';
import type { SourceLocation } from '../errors/source-location.js';

/**
 * Moves the location of a class up to its `class` line. V8 gives that of its constructor, and a compiler maps a
 * constructor that it has generated, as for decorators, to any line of the body. Other functions stay where they are.
 */
export function classLocation(code: object, location: SourceLocation): SourceLocation {
  if (typeof code !== 'function' || !/^class\b/.test(Function.prototype.toString.call(code))) return location;
  try {
    const index = readFileSync(location.file, 'utf8')
      .split('\n', location.line)
      .findLastIndex((line) => /^[^/*]*\bclass\s+([\w$]+)/.exec(line)?.[1] === code.name);
    return index === -1 ? location : { file: location.file, line: index + 1 };
  } catch {
    return location; // the source is not deployed
  }
}
