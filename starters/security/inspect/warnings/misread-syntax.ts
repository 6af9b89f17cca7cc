import type { ServedPath } from './served-paths.js';

const NAME = String.raw`[$_\p{ID_Start}][$\p{ID_Continue}]*`;
const WHOLE_PARAMETER = new RegExp(`^:${NAME}$`, 'u');
/** With the expression and the modifier that Express 4 allowed after it. */
const PARAMETER = new RegExp(String.raw`:(${NAME})(?:\((.+?)\))?([?*+])?`, 'gu');
/** A `*name` whose name is more likely the end of a file name than the name of a wildcard. */
const SUFFIX =
  /\/\*(_\w+|css|[cm]?js|json|map|html?|xml|txt|csv|pdf|zip|ico|png|jpe?g|gif|svg|webp|avif|woff2?|ttf|mp[34])(?=\/|$)/i;

/** What to write for a pattern with an Express parameter in part of a segment, where a matcher reads plain text. */
export function fixForPartialParameter(path: string, routes: readonly ServedPath[]): string | undefined {
  const segments = path.split('/');
  const fixed = segments.map((segment) =>
    hasPartialParameter(segment, routes) ? segment.replace(PARAMETER, asVariable) : segment,
  );
  const written = fixed.join('/');
  if (written === path) return undefined;
  const optional = segments.findIndex((segment, index) => segment !== fixed[index] && /^:\w+[?*]$/.test(segment));
  return optional < 0 ? `'${written}'` : `'${fixed.toSpliced(optional, 1).join('/') || '/'}', '${written}'`;
}

/** After a word, as in `/jobs:cancel`, a colon is often meant as text. It is a parameter if a route has one there. */
function hasPartialParameter(segment: string, routes: readonly ServedPath[]): boolean {
  const colon = segment.indexOf(':');
  if (colon < 0 || WHOLE_PARAMETER.test(segment) || segment.slice(0, colon).includes('{')) return false;
  const start = segment.slice(0, colon + 1);
  return !/[\w*]:/.test(start) || routes.some(({ segments }) => segments.some((each) => each.startsWith(start)));
}

function asVariable(_source: string, name: string, expression?: string, modifier?: string): string {
  if (modifier === '*' || modifier === '+') return `*${name}`;
  return expression ? `{${name}:${expression.replaceAll('\\', '\\\\')}}` : `{${name}}`;
}

/** What to write for a pattern such as `/assets/*css`, which is Express's wildcard and not a suffix. */
export function fixForSuffix(path: string): string | undefined {
  return SUFFIX.test(path) ? `'${path.replace(SUFFIX, '/{name}$1')}'` : undefined;
}
