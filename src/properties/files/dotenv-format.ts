import type { PropertyValue } from '../property-source.js';
import { invalidFile, locator } from './file-failure.js';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', '"': '"', '\\': '\\' };

/** `NAME=value` lines. Node's own parser reports no line numbers, and truncates a password at its first `#`. */
export function parseDotenv(text: string, file: string): PropertyValue[] {
  const locate = locator(file, text);
  const values: PropertyValue[] = [];
  let offset = 0;
  const take = (token: RegExp): RegExpExecArray | null => {
    token.lastIndex = offset;
    const found = token.exec(text);
    offset += found?.[0].length ?? 0;
    return found;
  };

  while (offset < text.length) {
    if (take(/\s+|#[^\n]*/y)) continue;
    const origin = locate(offset);
    const name = take(/(?:export[ \t]+)?([\w.-]+)[^\S\n]*=/y)?.[1];
    if (!name) throw invalidFile(origin, 'is not NAME=value', 'Use that form, or start the line with # for a comment.');
    if (!take(/[^\S\n]*(?=["'`])/y)) {
      values.push({
        name,
        value: take(/[^\n]*/y)![0]
          .split(/\s#/, 1)[0]!
          .trim(),
        origin,
      });
      continue;
    }
    const quoted = take(/(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|`([^`]*)`)[^\S\n]*(?:#[^\n]*)?(?:\n|$)/sy);
    if (!quoted) {
      throw invalidFile(origin, 'has a quote that does not end the value', 'Close it, and write only a comment after.');
    }
    const [, double, single, backticked] = quoted;
    const value =
      double?.replace(/\\(.)/gs, (escape, letter: string) => ESCAPES[letter] ?? escape) ??
      single?.replaceAll('${', '\\${') ??
      backticked!;
    values.push({ name, value, origin });
  }
  return values;
}
