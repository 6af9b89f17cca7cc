import { foldCase } from '../../web/matchers/respelled-text.js';
import { PathPattern } from '../../web/matchers/path-pattern.js';
import { PathPatternRequestMatcher, RegexRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import type { RequestMatcher } from '../../web/matchers/request-matcher.js';

/** Plain text, through `foldCase`, or a test for the text of a segment. */
export type ShapeSegment = string | ((text: string) => boolean);

/** The paths of a matcher, segment by segment, so that they can be compared with those of routes. */
export interface MatcherShape {
  readonly method: string | undefined;
  /** As it was written. For a regular expression, its plain start. */
  readonly path: string;
  readonly segments: readonly ShapeSegment[];
  readonly rest: 'none' | 'required' | 'optional';
  /** Whether it matches only some of the paths that the segments describe. */
  readonly isPartial: boolean;
}

/** Nothing for a matcher that is not known to go by the path, such as a function. */
export function shapeOf(matcher: RequestMatcher): MatcherShape | undefined {
  if (matcher instanceof PathPatternRequestMatcher) return shapeOfPattern(matcher.pattern.pattern, matcher.method);
  return matcher instanceof RegexRequestMatcher ? shapeOfExpression(matcher.description) : undefined;
}

function shapeOfPattern(path: string, method: string | undefined): MatcherShape {
  const all = path.split('/').filter(Boolean);
  const wildcard = all.findIndex((text) => /^\*[$\p{ID_Continue}]+$|^\*\*$|^\{\*/u.test(text));
  const segments = (wildcard < 0 ? all : all.slice(0, wildcard)).map(segmentOf);
  const rest = wildcard < 0 ? 'none' : /^\*[^*]/.test(all[wildcard]!) ? 'required' : 'optional';
  return { method, path, segments, rest, isPartial: false };
}

function segmentOf(text: string): ShapeSegment {
  if (!/^:|[{*?]/.test(text)) return foldCase(text);
  let pattern: PathPattern | undefined;
  return (other) => (pattern ??= new PathPattern(`/${text}`)).matchLoosely(`/${other}`) !== undefined;
}

function shapeOfExpression(description: string): MatcherShape | undefined {
  const [, method, source = ''] = /^(?:([A-Z]+) )?\/\^?(.*?)\$?\/[a-z]*$/s.exec(description) ?? [];
  // With an alternative or a query, the start of the expression says too little.
  if (/\||\\\?|\[\?\]/.test(source)) return undefined;
  const [start] = /^(?:\\\/[\w-]+(?=\\\/(?![?*{])|$))*/.exec(source)!;
  const shape = shapeOfPattern(start.replaceAll('\\', '') || '/', method);
  return start === source ? shape : { ...shape, rest: 'optional', isPartial: true };
}
