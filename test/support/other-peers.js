// For `node --import`: replaces optional peers with the versions at the other end of their ranges.
import { register } from 'node:module';
import { URL } from 'node:url';
import { isMainThread } from 'node:worker_threads';

const ALIASES = new Map([
  ['jose', 'jose-oldest'],
  ['ldapts', 'ldapts-newest'],
  ['redis', 'redis-oldest'],
]);

/** The hook for `import`. The tests' own imports stay as they are. */
export function resolve(specifier, context, next) {
  const isFromTest = context.parentURL?.startsWith(new URL('..', import.meta.url).href);
  return next(isFromTest ? specifier : (ALIASES.get(specifier) ?? specifier), context);
}

// Node loads this file a second time, in the thread that runs the hooks.
if (isMainThread) {
  register(import.meta.url);
}
