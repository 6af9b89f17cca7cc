// With `node --import`, the package that EXPRESS_PACKAGE names is the only Express, for the app and for Haricot alike.
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

let replacement;

export function initialize(name) {
  replacement = name;
}

export function resolve(specifier, context, nextResolve) {
  return nextResolve(specifier === 'express' ? replacement : specifier, context);
}

// Node loads this file a second time, in the thread that runs the hooks.
if (isMainThread) {
  register(import.meta.url, {
    data: process.env.EXPRESS_PACKAGE ?? 'express-4',
  });
}
