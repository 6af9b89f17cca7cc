// Follows the imports that remain at run time. It reads text, and relies on Prettier's layout of the sources.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Under verbatimModuleSyntax only `import type` is erased: `import { type A }` still loads its module.
const STATIC_IMPORT = /^(?:import|export) (?!type )(?:[^';=(]*? from )?'([^']+)';/gm;

/** What a module's code imports statically: files by their path, and packages by their name. */
export function importsOf(file, code = readFileSync(file, 'utf8')) {
  return Array.from(code.matchAll(STATIC_IMPORT), ([, specifier]) => resolveImport(file, specifier));
}

export function resolveImport(importer, specifier) {
  if (!specifier.startsWith('.')) return specifier;
  const file = join(dirname(importer), specifier);
  return existsSync(file) ? file : file.replace(/js$/, 'ts');
}

/** The shortest chain of imports from `start` to a file or package that `isTarget` accepts, if there is one. */
export function findImportPath(start, isTarget, cache = new Map()) {
  const paths = new Map([[start, [start]]]);
  for (const [module, path] of paths) {
    if (isTarget(module)) return path;
    if (!cache.has(module))
      cache.set(module, /\.[cm]?[jt]s$/.test(module) && existsSync(module) ? importsOf(module) : []);
    for (const next of cache.get(module)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}
