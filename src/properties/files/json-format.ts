import type { PropertyValue } from '../property-source.js';
import { invalidFile, locator } from './file-failure.js';
import { EntryCount, flatten, MAX_DEPTH, repeatedKey, tooDeep, type TreeNode } from './property-tree.js';

/** `JSON.parse` would lose the line numbers, turn `1.10` into `1.1`, and quote the file in its errors. */
export function parseJson(text: string, file: string, { skipNulls = false } = {}): PropertyValue[][] {
  const locate = locator(file, text);
  const blanks = /\s*/y;
  let offset = 0;

  const take = (token: RegExp): string | undefined => {
    blanks.lastIndex = offset;
    token.lastIndex = offset += blanks.exec(text)![0].length;
    const found = token.exec(text)?.[0];
    offset += found?.length ?? 0;
    return found;
  };
  const expected = (what: string): never => {
    const action = 'JSON requires "double quotes" and \\\\ for a backslash. It has no comments and no trailing commas.';
    throw invalidFile(locate(offset), `is not valid JSON (expected ${what})`, action);
  };
  const string = (): string | undefined => {
    const quoted = take(/"(?:[ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"/y);
    return quoted && (JSON.parse(quoted) as string);
  };
  const repeat = (end: RegExp, read: () => void): void => {
    if (take(end)) return;
    do read();
    while (take(/,/y));
    if (!take(end)) expected('a comma or a closing bracket');
  };
  const value = (depth: number): TreeNode => {
    const opening = take(/[[{]/y);
    const origin = locate(offset - (opening ? 1 : 0));
    if (depth > MAX_DEPTH) throw tooDeep(origin);
    if (opening === '[') {
      const items: TreeNode[] = [];
      repeat(/]/y, () => items.push(value(depth + 1)));
      return { content: items, origin };
    }
    if (opening === '{') {
      const members = new Map<string, TreeNode>();
      repeat(/}/y, () => {
        const key = string() ?? expected('a name');
        if (members.has(key)) throw repeatedKey(locate(offset), members.get(key)!);
        if (!take(/:/y)) expected('a colon');
        members.set(key, value(depth + 1));
      });
      return { content: members, origin };
    }
    if (take(/null/y)) return { content: skipNulls ? new Map() : '', origin };
    return { content: string() ?? take(/true|false|-?\d+(\.\d+)?(e[-+]?\d+)?/iy) ?? expected('a value'), origin };
  };

  if (text.trim() === '') return [];
  const root = value(0);
  if (take(/$/y) === undefined) expected('the end of the file');
  return [flatten(root, new EntryCount())];
}
