// CommonJS, as only `require` loads a package late and at once, in a way that bundlers follow.
/* eslint-disable @typescript-eslint/no-require-imports */
import type { DependencyContainer } from 'tsyringe';

// Before any of the app's classes: tsc records their types only where this is loaded.
require('reflect-metadata');

let path: string | undefined;

/** tsyringe's root container. Most apps never ask, and start sooner without it. */
function rootContainer(): DependencyContainer {
  return (require('tsyringe') as typeof import('tsyringe')).container;
}

/** False where nobody has loaded tsyringe, so that it holds nothing. In a bundle, Node's cache cannot tell. */
function mayBeLoaded(): boolean {
  if (require.cache?.[module.filename] !== module) return true;
  return (path ??= require.resolve('tsyringe')) in require.cache;
}

export = { rootContainer, mayBeLoaded };
