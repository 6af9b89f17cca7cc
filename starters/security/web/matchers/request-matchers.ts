import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { PathPatternRequestMatcher, RegexRequestMatcher } from './path-request-matchers.js';
import { EXACT, PredicateRequestMatcher, RequestMatcher, type RequestMatch } from './request-matcher.js';

/** The methods that a matcher can be limited to. Plain strings work too. */
export const HttpMethod = {
  GET: 'GET',
  HEAD: 'HEAD',
  POST: 'POST',
  PUT: 'PUT',
  PATCH: 'PATCH',
  DELETE: 'DELETE',
  OPTIONS: 'OPTIONS',
  TRACE: 'TRACE',
} as const;

type SingleMatcher = string | RegExp | ((req: Request) => boolean) | RequestMatcher;

/**
 * A path pattern, a regular expression, a function, a matcher, or an array of them. The first argument may be an HTTP
 * method. An empty array matches nothing.
 */
export type RequestMatcherLike = SingleMatcher | readonly SingleMatcher[];

const NO_REQUEST = new PredicateRequestMatcher('no request', () => false);

/**
 * Combines what `requestMatchers` takes into one matcher.
 *
 * @example
 * ```ts
 * requestMatcher('POST', '/hooks/**', '/callback');
 * ```
 */
export function requestMatcher(...patterns: RequestMatcherLike[]): RequestMatcher {
  const matchers = toMatchers(patterns);
  return matchers.length > 0 ? new OrRequestMatcher(matchers) : NO_REQUEST;
}

/** Matches a request that any of its matchers does. It takes what `requestMatchers` takes. */
export class OrRequestMatcher extends RequestMatcher {
  readonly description: string;
  readonly matchers: readonly RequestMatcher[];

  constructor(...patterns: RequestMatcherLike[]) {
    super();
    this.matchers = toMatchers(patterns);
    this.description = this.matchers.map((matcher) => matcher.description).join(', ');
  }

  match(req: Request): RequestMatch | undefined {
    let loose: RequestMatch | undefined;
    for (const matcher of this.matchers) {
      const match = matcher.match(req);
      if (match?.exact) return match;
      loose ??= match;
    }
    return loose;
  }

  override covers(other: RequestMatcher): boolean {
    const others = other instanceof OrRequestMatcher ? other.matchers : [other];
    return others.every((each) => this.matchers.some((matcher) => matcher.covers(each)));
  }
}

/** Matches a request that all of its matchers do, with the variables of all. */
export class AndRequestMatcher extends RequestMatcher {
  readonly description: string;
  readonly matchers: readonly RequestMatcher[];

  constructor(...patterns: RequestMatcherLike[]) {
    super();
    this.matchers = toMatchers(patterns);
    if (this.matchers.length === 0) throw invalid('an AndRequestMatcher with no matchers would match every request');
    this.description = `all of (${this.matchers.map((matcher) => matcher.description).join('; ')})`;
  }

  match(req: Request): RequestMatch | undefined {
    let all = EXACT;
    for (const matcher of this.matchers) {
      const match = matcher.match(req);
      if (!match) return undefined;
      all = { variables: { ...all.variables, ...match.variables }, exact: all.exact && match.exact };
    }
    return all;
  }
}

const LOOSE: RequestMatch = { ...EXACT, exact: false };

/**
 * Matches a request that its matcher does not. `/ADMIN` may or may not reach the handler of `/admin`, so it matches the
 * negation of `/admin` loosely: it must pass this rule and the later one.
 */
export class NegatedRequestMatcher extends RequestMatcher {
  readonly description: string;
  readonly matcher: RequestMatcher;

  constructor(...patterns: RequestMatcherLike[]) {
    super();
    this.matcher = requestMatcher(...patterns);
    this.description = `not (${this.matcher.description})`;
  }

  match(req: Request): RequestMatch | undefined {
    const match = this.matcher.match(req);
    if (!match) return EXACT;
    return match.exact ? undefined : LOOSE;
  }
}

export function toMatchers(patterns: readonly RequestMatcherLike[]): RequestMatcher[] {
  const [first, ...rest] = patterns;
  if (patterns.length === 0) throw invalid('a list of request matchers is empty');
  if (!isMethod(first)) return patterns.flat().map((pattern) => toMatcher(pattern, undefined));
  if (rest.length === 0) return [new PathPatternRequestMatcher('/**', first, true)];
  return rest.flat().map((pattern) => toMatcher(pattern, first));
}

function isMethod(pattern: unknown): pattern is keyof typeof HttpMethod {
  return typeof pattern === 'string' && Object.hasOwn(HttpMethod, pattern);
}

function toMatcher(pattern: SingleMatcher, method: string | undefined): RequestMatcher {
  if (isMethod(pattern)) throw invalid(`the method ${String(pattern)} is not the first argument`);
  if (typeof pattern === 'string') return new PathPatternRequestMatcher(pattern, method);
  if (pattern instanceof RegExp) return new RegexRequestMatcher(pattern, method);
  if (method) throw invalid(`the method ${method} can only come before patterns and regular expressions`);
  if (pattern instanceof RequestMatcher) return checkedOverride(pattern);
  if (typeof pattern === 'function') return new PredicateRequestMatcher(pattern.name || 'a function', pattern);
  throw invalid(`expected a request matcher, but got ${Array.isArray(pattern) ? 'a nested array' : String(pattern)}`);
}

const reportedOverrides = new WeakSet<object>();

/** Rules and chains call `match`. A subclass ported from Java overrides `matches`, which they would skip in silence. */
function checkedOverride(matcher: RequestMatcher): RequestMatcher {
  let owner = matcher as object | null;
  while (owner && !Object.hasOwn(owner, 'match') && !Object.hasOwn(owner, 'matches')) {
    owner = Object.getPrototypeOf(owner) as object | null;
  }
  if (owner && !Object.hasOwn(owner, 'match') && !reportedOverrides.has(owner)) {
    reportedOverrides.add(owner);
    process.emitWarning(
      `${matcher.constructor.name} has no match() to go with its matches(), which rules and chains never call. ` +
        'Override match(), or pass a function: (req) => boolean.',
      'HaricotWarning',
    );
  }
  return matcher;
}

function invalid(description: string): HaricotError {
  return new HaricotError('INVALID_MATCHER', description, {
    action:
      "Pass patterns or an array of them, after one method if you like: ('POST', '/a/**', /\\/b\\d+/). Or pass (req) => boolean.",
  });
}
