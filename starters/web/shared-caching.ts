import type { ServerResponse } from 'node:http';

/** A directive of `Cache-Control`. A quoted value may hold commas. */
const DIRECTIVE = /(?:[^,"]|"[^"]*")+/g;
/** These let a shared cache store the response. `private="…"` withholds only the headers that it names. */
const SHARING = /^(?:public$|s-maxage\b|private\s*=)/i;
/** `CDN-Cache-Control`, its variants for single vendors, and their forerunners. A cache that knows one obeys it first. */
const FOR_SHARED_CACHES = /-cache-control$|^(?:surrogate-control|x-accel-expires)$/;

/**
 * Marks a response `private`, whatever it has said of caching so far. The browser may still keep it for its `max-age`,
 * but a proxy or a CDN may not.
 */
export function preventSharedCaching(res: ServerResponse): void {
  for (const name of res.getHeaderNames()) if (FOR_SHARED_CACHES.test(name)) res.removeHeader(name);
  const all = (String(res.getHeader('cache-control') ?? '').match(DIRECTIVE) ?? []).map((each) => each.trim());
  const kept = all.filter((directive) => directive && !SHARING.test(directive));
  if (!kept.some((directive) => /^(?:private|no-store)$/i.test(directive))) kept.unshift('private');
  res.setHeader('Cache-Control', kept.join(', '));
}
