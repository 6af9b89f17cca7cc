import { createRequire } from 'node:module';

const paths = new Map<string, string | undefined>();

/**
 * Resolves a package's entry file, or `undefined` if it is not installed. Nothing is loaded, and bundlers do not follow
 * it.
 */
export function packagePath(name: string): string | undefined {
  if (!paths.has(name)) {
    try {
      paths.set(name, createRequire(import.meta.url).resolve(name));
    } catch {
      paths.set(name, undefined);
    }
  }
  return paths.get(name);
}
