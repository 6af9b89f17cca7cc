import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, sep } from 'node:path';
import { findPackage, readManifest, upwardsFrom } from './installed-packages.js';

/**
 * The folder of the app's package.json. The search starts at the script that Node was started with, so that the
 * working directory cannot change which starters the app has; under a tool such as a test runner, from that directory.
 */
export function appFolder(): string {
  const script = mainScript();
  const own = script && packageAround(dirname(script));
  const isTool = own?.split(sep).includes('node_modules') && !readManifest(own)?.dependencies?.haricot;
  return own && !isTool ? own : (packageAround(process.cwd()) ?? process.cwd());
}

/** Whether the app could import this package, or this module of Node. Nothing is loaded. */
export function isInstalled(name: string): boolean {
  return name.startsWith('node:') ? isBuiltin(name) : findPackage(name, appFolder()) !== undefined;
}

/** Node leaves the argument as it was typed: it may be a link, a folder, or lack its extension. */
function mainScript(): string | undefined {
  const script = process.argv[1];
  try {
    return script && isAbsolute(script) ? createRequire(script).resolve(script) : undefined;
  } catch {
    return undefined;
  }
}

/** Skips a package.json that only sets the module type of a build folder. */
function packageAround(start: string): string | undefined {
  for (const folder of upwardsFrom(start)) {
    const manifest = readManifest(folder);
    if (manifest?.name ?? manifest?.dependencies ?? manifest?.optionalDependencies) return folder;
  }
  return undefined;
}
