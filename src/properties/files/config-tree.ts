import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { PropertyValue } from '../property-source.js';
import { attempt, MAX_BYTES } from './read-text.js';

/**
 * A folder with one file for each property, as Docker and Kubernetes mount secrets: `db/password` is `db.password`.
 * The contents are literal, except for the line break after a single line.
 */
export function readConfigTree(directory: string, folder: string, prefix = ''): PropertyValue[] {
  const names = attempt(folder, () => readdirSync(resolve(directory, folder))) ?? [];
  return names.sort().flatMap((name) => {
    // Kubernetes keeps the real files in `..data`, and links to them.
    if (name.startsWith('..')) return [];
    const origin = join(folder, name);
    const path = resolve(directory, origin);
    const stats = attempt(origin, () => statSync(path));
    if (stats?.isDirectory()) return readConfigTree(directory, origin, `${prefix}${name}.`);
    if (!stats?.isFile() || stats.size > MAX_BYTES) return [];
    const text = attempt(origin, () => readFileSync(path, 'utf8')) ?? '';
    const value = text.replace(/^\ufeff/, '').replace(/^([^\r\n]*)\r?\n$/, '$1');
    return [{ name: prefix + name, value: value.replaceAll('${', '\\${'), origin }];
  });
}
