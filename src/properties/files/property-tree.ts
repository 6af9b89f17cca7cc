import type { HaricotError } from '../../errors/haricot-error.js';
import { childName } from '../property-names.js';
import type { PropertyValue } from '../property-source.js';
import { invalidFile } from './file-failure.js';

/** A node of parsed YAML or JSON. Scalars stay text, as typed. Through an alias, a node has several parents. */
export interface TreeNode {
  readonly content: string | TreeNode[] | Map<string, TreeNode>;
  readonly origin: string;
}

export const MAX_DEPTH = 64;
const MAX_ENTRIES = 100_000;
const MAX_NAME_LENGTH = 1000;

/** Counts the entries of one file, as aliases can expand ten lines into a billion entries. */
export class EntryCount {
  private count = 0;

  add(entries: number, origin: string): void {
    if ((this.count += entries) <= MAX_ENTRIES) return;
    throw invalidFile(origin, 'takes the file past 100,000 entries', 'Use fewer entries, or fewer aliases of aliases.');
  }
}

/** The properties of one document, under names such as `mail.servers[0].host`. */
export function flatten(root: TreeNode, entries: EntryCount): PropertyValue[] {
  if (root.content === '') return [];
  if (!(root.content instanceof Map)) {
    throw invalidFile(root.origin, 'does not start with a name', 'Write "name: value", with a space after the colon.');
  }
  const values: PropertyValue[] = [];
  const visit = (name: string, { content, origin }: TreeNode, depth: number): void => {
    entries.add(1, origin);
    if (depth > MAX_DEPTH) throw tooDeep(origin);
    if (name.length > MAX_NAME_LENGTH) throw invalidFile(origin, 'has a name of over 1,000 characters', 'Shorten it.');
    if (typeof content === 'string') values.push({ name, value: content, origin });
    else if (content instanceof Map)
      content.forEach((child, key) => visit(childName(name, key.trim()), child, depth + 1));
    else if (content.length === 0) values.push({ name, value: '', origin });
    else content.forEach((child, index) => visit(`${name}[${index}]`, child, depth + 1));
  };
  visit('', root, 0);
  return values;
}

export function tooDeep(origin: string): HaricotError {
  return invalidFile(origin, `is nested more than ${MAX_DEPTH} levels deep`, 'Use fewer levels.');
}

export function repeatedKey(origin: string, first: TreeNode): HaricotError {
  return invalidFile(origin, `repeats the key of ${first.origin}`, 'Join the two entries, or remove one.');
}
