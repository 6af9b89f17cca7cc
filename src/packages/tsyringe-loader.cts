// CommonJS, because only `require` loads a package on demand, synchronously and in a way that bundlers follow.
/* eslint-disable @typescript-eslint/no-require-imports */
/// <reference types="reflect-metadata" preserve="true" />
import type { DependencyContainer } from 'tsyringe';

// tsyringe needs this before it loads, and so do the app's classes.
require('reflect-metadata');

let root: DependencyContainer | undefined;
let path: string | undefined;

/** tsyringe's root container, loaded at the first call. Most apps never need it, and start sooner without it. */
function rootContainer(): DependencyContainer {
  return (root ??= (require('tsyringe') as typeof import('tsyringe')).container);
}

/** False if nobody has loaded tsyringe, which then holds nothing. In a bundle, Node's cache cannot tell. */
function mayBeLoaded(): boolean {
  // The file name comes first: a bundle by Rollup has none, and no `require` either.
  if (root || !module.filename || require.cache?.[module.filename] !== module) return true;
  return (path ??= require.resolve('tsyringe')) in require.cache;
}

export = { rootContainer, mayBeLoaded };
