import { RegexRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import type { RequestMatcher } from '../../web/matchers/request-matcher.js';
import { OrRequestMatcher } from '../../web/matchers/request-matchers.js';

// These are only guesses. The real layers say whether one leads to a route, and the real matchers which rule it meets.

const FILLERS = ['1', 'x'];
export const PARAMETER = /(?<!\\)[:*](?:"[^"]*"|[$\p{ID_Continue}]+)/gu;

export function alternativesOf(matcher: RequestMatcher): readonly RequestMatcher[] {
  return matcher instanceof OrRequestMatcher ? matcher.matchers.flatMap(alternativesOf) : [matcher];
}

/** The path pattern of a matcher that has one. */
export function patternOf(matcher: RequestMatcher): string | undefined {
  return matcher instanceof RegexRequestMatcher ? undefined : /^(?:[A-Z|]+ )?(\/.*)$/.exec(matcher.description)?.[1];
}

/** Paths that a rule's pattern is likely to match. */
export function examplesOfPattern(pattern: string): string[] {
  const rest = /\/(?:\*\*|\{\*\w+\})$/;
  return FILLERS.flatMap((filler) => {
    const start = pattern.replace(rest, '').replace(/\{(?:[^{}]|\{[^{}]*\})*\}|[*?]/g, filler);
    return rest.test(pattern) ? [start || '/', `${start}/${filler}`] : start;
  }).map((path) => encodeURI(path));
}

export function hasParameters(route: string): boolean {
  return route.search(PARAMETER) >= 0;
}

/** Paths that an Express route is likely to serve: plain ones, and ones whose parameters spell each of `targets`. */
export function examplesOfRoute(route: string, targets: readonly string[]): string[] {
  const examples = withAndWithoutGroups(route).flatMap((variant) => {
    const segments = variant.split('/');
    const plain = FILLERS.map((filler) => segments.map((segment) => filled(segment, filler)).join('/') || '/');
    if (!hasParameters(variant)) return plain;
    // This one slips past a rule that expects a word or a number, or few segments.
    const odd = segments.map((segment) => filled(segment, segment.startsWith('*') ? 'x/x/x/x~x' : 'x~x')).join('/');
    return [...plain, ...targets.map((target) => aimedAt(segments, target.split('/'))), odd];
  });
  return [...new Set(examples)];
}

function aimedAt(segments: readonly string[], target: readonly string[]): string {
  const aimed = segments.map((segment, index) => {
    if (!hasParameters(segment) || !target[index]) return filled(segment, 'x');
    if (segment.startsWith('*')) return target.slice(index).join('/');
    return /^:[\w$]+$/.test(segment) || target[index].length > 1 ? target[index] : filled(segment, target[index]);
  });
  return aimed.join('/');
}

function filled(segment: string, filler: string): string {
  return segment.replace(PARAMETER, filler).replace(/\\(.)/g, '$1');
}

export function withAndWithoutGroups(route: string): string[] {
  const group = /(?<!\\)\{([^{}]*)\}/;
  if (!group.test(route)) return [route];
  return [route.replace(group, '$1'), route.replace(group, '')].flatMap(withAndWithoutGroups);
}

/** The text of a regular expression with its simplest parts filled in. */
export function examplesOfExpression({ source }: RegExp): string[] {
  const bare = source.replace(/^\^|\$$/g, '').replace(/\((?:\?:|\?<\w+>)?([^()|]*)[^()]*\)\??/g, '$1');
  return FILLERS.map((filler) =>
    bare.replace(
      /\\([^dwS])\??|(?:\\[dwS]|\[[^\]]*\]|\.)(?:[*+?]|\{(\d+)[,\d]*\})?/g,
      (_all, escaped?: string, count?: string) => escaped ?? filler.repeat(Number(count ?? 1)),
    ),
  );
}
