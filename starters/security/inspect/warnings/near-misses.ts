import type { MatcherShape } from './matcher-shape.js';
import type { PathTree } from './path-tree.js';
import type { ServedPath } from './served-paths.js';

/** The path that `/staff` or `/staff/*` would have before a `/**`, and the routes there that it falls short of. */
export function routesBelow(tree: PathTree, shape: MatcherShape, matchesRoute: boolean): [string, ServedPath[]] {
  const endsWithStar = shape.path.endsWith('/*');
  const base = shape.path.replace(/\/\*?$/, '');
  const segments = endsWithStar ? shape.segments.slice(0, -1) : shape.segments;
  if (shape.rest !== 'none' || (segments.length === 0 && !endsWithStar)) return [base, []];
  const paths = tree.nodesAt(segments).flatMap((node) => {
    // `/users` beside `/users/:id`, and `/users/:id` beside `/users/:id/posts`, often differ on purpose.
    const isResource = shape.method !== undefined || node.variable !== undefined || typeof segments.at(-1) !== 'string';
    const deeper = matchesRoute && !endsWithStar && isResource ? [] : node.below();
    return [...node.paths.filter(({ rest }) => rest !== 'none'), ...deeper];
  });
  // `/files/:name` stops at one segment, where the route `/files/*path` does not.
  const last = shape.path.split('/').at(-1)!;
  if (!/^(:\w+|\{\w+\})$/.test(last)) return [base, paths];
  const mounts = tree
    .nodesAt(segments.slice(0, -1))
    .flatMap((node) => node.paths.filter(({ rest }) => rest !== 'none'));
  return [base, segments.length > 1 ? [...paths, ...mounts] : paths];
}

/** The routes that the shape would match but for a typing error in one segment. */
export function routesMisspelled(tree: PathTree, shape: MatcherShape): ServedPath[] {
  return shape.segments.flatMap((segment, index) => {
    if (typeof segment !== 'string') return [];
    return tree
      .nodesAt(shape.segments.slice(0, index))
      .flatMap((node) => [...node.plain.keys()].filter((text) => isTypo(segment, text)))
      .flatMap((text) => [...tree.matching({ ...shape, segments: shape.segments.with(index, text) }, false)]);
  });
}

/** The routes that the shape would match if it began with the path at which their router is mounted. */
export function routesUnderMount(tree: PathTree, shape: MatcherShape): ServedPath[] {
  const [first] = shape.segments;
  return typeof first === 'string' ? tree.parentsOf(first).flatMap((node) => [...node.matching(shape, false)]) : [];
}

/** The route whose path has most in common with this one, at its start and its end. */
export function nearestRoute(routes: readonly ServedPath[], path: string): ServedPath | undefined {
  const wanted = path.replace(/\/\*\*$/, '');
  let nearest: ServedPath | undefined;
  let best = -Infinity;
  for (const route of routes) {
    const own = route.name.slice(route.name.indexOf('/'));
    const [start, end] = commonEnds(wanted, own);
    const score = start + end - own.length / 1000;
    if (score > best) [nearest, best] = [route, score];
  }
  return nearest;
}

/** One letter added, dropped, changed or swapped. Short words, and `v1` and `v2`, differ that little on purpose. */
function isTypo(a: string, b: string): boolean {
  if (a === b || Math.abs(a.length - b.length) > 1 || Math.max(a.length, b.length) < 4) return false;
  const [start, end] = commonEnds(a, b);
  if (Math.max(a.length, b.length) - start - end > 2) return false;
  const [mine, theirs] = [a.slice(start, a.length - end), b.slice(start, b.length - end)];
  if (/\d/.test(mine + theirs)) return false;
  return (mine.length < 2 && theirs.length < 2) || mine === [...theirs].reverse().join('');
}

function commonEnds(a: string, b: string): [start: number, end: number] {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  let end = 0;
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  return [start, end];
}
