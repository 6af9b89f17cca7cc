import { PathPatternParser } from './path-pattern-parser.js';
import {
  AnySegment,
  LEADING_SEGMENTS,
  LiteralSegment,
  type PathSegment,
  type Variable,
  WildcardSegments,
} from './path-segment.js';

const NO_VARIABLES: Record<string, string> = Object.freeze({});

/**
 * A pattern for paths, in the syntax of Spring's `PathPattern`. Within a segment, `?` is one character, `*` is any
 * number of them, and `{name}` and `{name:regex}` are variables. A final `/**` or `/{*name}` is any number of segments.
 * So is a `**` that is the first segment. As in Express, a whole segment `:name` is a variable, and `*name` is one segment or more.
 *
 * @example
 * ```ts
 * new PathPattern('/docs/{id}/**').match('/docs/7/edit'); // { id: '7' }
 * ```
 */
export class PathPattern {
  /** The leading plain segments, through `foldCase`. Every path that matches, even loosely, starts with them. */
  readonly literalPrefix: readonly string[];
  /** The segments up to the first wildcard: each through `foldCase`, or `undefined` where it is not plain text. */
  readonly outline: readonly (string | undefined)[];
  private readonly parsed: PathPatternParser;
  private readonly endsWithStar: boolean;
  private readonly endsWithWildcard: boolean;

  /** @throws HaricotError if the pattern is not valid */
  constructor(readonly pattern: string) {
    this.parsed = new PathPatternParser(pattern);
    const { segments, ending } = this.parsed;
    const last = ending === 'none' ? segments.at(-1) : undefined;
    this.endsWithWildcard = last instanceof WildcardSegments;
    this.endsWithStar = last?.source === '*';
    const wildcard = segments.findIndex((segment) => segment instanceof WildcardSegments);
    this.outline = segments
      .slice(0, wildcard < 0 ? undefined : wildcard)
      .map((segment) => (segment instanceof LiteralSegment ? segment.folded : undefined));
    const variable = this.outline.indexOf(undefined);
    this.literalPrefix = this.outline.slice(0, variable < 0 ? undefined : variable) as string[];
  }

  /** The variables of a percent-decoded path that matches as it is spelled. The result is not to be changed. */
  match(path: string): Record<string, string> | undefined {
    return this.walk(path, false);
  }

  /**
   * As `match`, for every spelling that Express might route alike: any letter case, with or without a final slash, and
   * `/docs/` for `/docs/*`. Variables keep the case that they have in the path.
   */
  matchLoosely(path: string): Record<string, string> | undefined {
    return this.walk(path, true);
  }

  /** True only if every path that matches `other` matches this pattern. Where that is hard to tell, false. */
  covers(other: PathPattern): boolean {
    const mine = this.parsed;
    const theirs = other.parsed;
    if (theirs.ending !== 'rest' && other.literalPrefix.length === theirs.segments.length) {
      return this.match(other.pattern) !== undefined;
    }
    if (other.match('/') && !this.match('/')) return false;
    const sameEnd = mine.ending === theirs.ending && mine.segments.length === theirs.segments.length;
    return (
      (mine.ending === 'rest' || this.endsWithWildcard || sameEnd) &&
      mine.segments.every((segment, index) => segmentCovers(segment, theirs.segments[index]))
    );
  }

  private walk(path: string, loosely: boolean): Record<string, string> | undefined {
    const variables: Variable[] | undefined = this.parsed.hasVariables ? [] : undefined;
    if (!path.startsWith('/') || !this.matchesFrom(0, 0, { path, loosely, variables })) return undefined;
    return variables ? Object.fromEntries(variables) : NO_VARIABLES;
  }

  /** Whether the segments from `first` on match what the path has after `end`. */
  private matchesFrom(first: number, end: number, attempt: Attempt): boolean {
    const { segments, ending, restName } = this.parsed;
    const { path, loosely, variables } = attempt;
    for (let index = first; index < segments.length; index++) {
      if (end === path.length) return false;
      const segment = segments[index]!;
      if (segment === LEADING_SEGMENTS) return this.matchesAtAnyDepth(attempt);
      const start = end + 1;
      if (start === path.length && index === segments.length - 1) {
        if (loosely ? this.endsWithStar || this.endsWithWildcard : this.endsWithStar && index === 0) return true;
      }
      if (segment instanceof WildcardSegments) return this.matchesWildcard(index, start, attempt);
      const slash = path.indexOf('/', start);
      end = slash < 0 ? path.length : slash;
      if (!segment.matches(path, start, end, loosely, variables)) return false;
    }
    const left = path.length - end;
    if (ending !== 'rest' && (loosely ? left > 1 : left !== (ending === 'slash' ? 1 : 0))) return false;
    if (restName !== undefined) variables?.push([restName, path.slice(end)]);
    return true;
  }

  /** Tries the rest of the pattern once at each slash, which keeps the match linear in the length of the path. */
  private matchesAtAnyDepth(attempt: Attempt): boolean {
    const { path, variables } = attempt;
    for (let slash = 0; slash >= 0; slash = path.indexOf('/', slash + 1)) {
      if (this.matchesFrom(1, slash, attempt)) return true;
      if (variables) variables.length = 0;
    }
    return false;
  }

  /** A wildcard takes as many segments as it can. It tries each end once, which keeps the whole match linear. */
  private matchesWildcard(index: number, start: number, attempt: Attempt): boolean {
    const { path, loosely, variables } = attempt;
    const nextEnds = (attempt.nextEnds ??= []);
    const found = variables!.length;
    for (let end = nextEnds[index] ?? path.length; end > start; end = nextEnds[index]) {
      nextEnds[index] = path.lastIndexOf('/', end - 1);
      this.parsed.segments[index]!.matches(path, start, end, loosely, variables);
      if (this.matchesFrom(index + 1, end, attempt)) return true;
      variables!.length = found;
    }
    return false;
  }
}

/** One match of a pattern against a path. */
interface Attempt {
  readonly path: string;
  readonly loosely: boolean;
  readonly variables: Variable[] | undefined;
  /** For each wildcard, by its index, the furthest end that it has not tried. */
  nextEnds?: number[];
}

function segmentCovers(mine: PathSegment, theirs: PathSegment | undefined): boolean {
  if (mine === LEADING_SEGMENTS || theirs === LEADING_SEGMENTS) return mine === theirs;
  if (theirs instanceof LiteralSegment) return mine.matches(theirs.source, 0, theirs.source.length, false);
  if (theirs instanceof WildcardSegments) return mine instanceof WildcardSegments;
  return theirs !== undefined && (mine instanceof AnySegment || mine.source === theirs.source);
}
