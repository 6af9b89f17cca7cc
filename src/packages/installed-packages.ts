import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { HaricotError } from '../errors/haricot-error.js';

/** What Haricot reads of a package.json. */
export interface Manifest {
  readonly name?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly haricot?: { readonly starter?: unknown } | null;
}

/** Yields a folder and then each of its ancestors. */
export function* upwardsFrom(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* upwardsFrom(dirname(folder));
}

/**
 * The folder of a package, as `import` would find it from another folder. `require.resolve` is unsuitable: it rejects a
 * package that exports only to `import`, and finds those on NODE_PATH, which `import` does not.
 */
export function findPackage(name: string, from: string): string | undefined {
  for (const folder of upwardsFrom(from)) {
    const candidate = join(folder, 'node_modules', name);
    if (existsSync(join(candidate, 'package.json'))) return candidate;
  }
  return undefined;
}

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Manifest;
  } catch (cause) {
    throw new HaricotError('INVALID_PACKAGE', `${file} cannot be read as JSON`, {
      action: 'Fix the file, or install the package again.',
      cause,
    });
  }
}
