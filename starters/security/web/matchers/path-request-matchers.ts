import type { Request } from 'express';
import { exchangeOf, queryOf, withoutFactorQuery } from '../chain/exchange.js';
import { asIndexFile } from './respelled-text.js';
import { PathPattern } from './path-pattern.js';
import { EXACT, PredicateRequestMatcher, RequestMatcher, type RequestMatch } from './request-matcher.js';

/** Express handles HEAD with the handler of GET. So GET's rules hold for HEAD, and HEAD's own can only add to them. */
function hasMethod(req: Request, method: string | undefined): boolean {
  return method === undefined || req.method === method || (req.method === 'HEAD' && method === 'GET');
}

/** A matcher for HEAD never has the last word, so it hides no other. */
function coversMethod(mine: string | undefined, theirs: string | undefined): boolean {
  return mine === undefined || mine === (theirs === 'HEAD' ? 'GET' : theirs);
}

export class PathPatternRequestMatcher extends RequestMatcher {
  readonly description: string;
  readonly pattern: PathPattern;
  /** A rule for `/docs/*.html` holds for the index file at `/docs/`. One for `/users/{id}` says nothing of `/users/`. */
  private readonly namesHtml: boolean;

  /** @param methodOnly whether the app named a method and no pattern */
  constructor(
    pattern: string,
    readonly method?: string,
    readonly methodOnly = false,
  ) {
    super();
    this.pattern = new PathPattern(pattern);
    this.namesHtml = /(?:index\.|html)[^/]*$/i.test(pattern);
    this.description = method ? `${method} ${pattern}` : pattern;
  }

  match(req: Request): RequestMatch | undefined {
    if (!hasMethod(req, this.method)) return undefined;
    const { path } = exchangeOf(req);
    const exact = this.pattern.match(path);
    const variables =
      exact ??
      this.pattern.matchLoosely(path) ??
      (this.namesHtml ? this.pattern.matchLoosely(asIndexFile(path)) : undefined);
    return variables && { variables, exact: exact !== undefined && this.method !== 'HEAD' };
  }

  override covers(other: RequestMatcher): boolean {
    if (!(other instanceof PathPatternRequestMatcher)) {
      return this.method === undefined && this.pattern.pattern === '/**';
    }
    return coversMethod(this.method, other.method) && this.pattern.covers(other.pattern);
  }
}

/** As in Spring, the expression must match all of the decoded path with its query. */
export class RegexRequestMatcher extends RequestMatcher {
  readonly description: string;
  private readonly asWritten: RegExp;
  private readonly inAnyCase: RegExp;
  private readonly namesQuery: boolean;
  private readonly namesHtml: boolean;

  constructor(
    expression: RegExp,
    private readonly method?: string,
  ) {
    super();
    const flags = `${expression.flags.replace(/[gyms]/g, '')}s`;
    this.asWritten = new RegExp(`^(?:${expression.source})$`, flags);
    this.inAnyCase = new RegExp(this.asWritten, `${flags.replace('i', '')}i`);
    this.namesQuery = /\\\?|\[\?\]/.test(expression.source);
    this.namesHtml = /html/i.test(expression.source);
    this.description = method ? `${method} ${String(expression)}` : String(expression);
  }

  match(req: Request): RequestMatch | undefined {
    if (!hasMethod(req, this.method)) return undefined;
    const { path } = exchangeOf(req);
    const query = queryOf(req.url);
    const bare = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
    const found = this.asWritten.exec(path + query);
    if (found) {
      const exact = this.method !== 'HEAD' && this.readsQueryAsQuery(path, query);
      return { variables: { ...found.groups }, exact };
    }
    const paths = [bare, `${bare}/`, ...(this.namesHtml ? [asIndexFile(path)] : [])];
    for (const spelling of query ? paths.flatMap((each) => [each, each + query]) : paths) {
      // The `i` flag alone is not enough, as it narrows a negated class: with it, [^A-Z] refuses both `a` and `A`.
      const loose =
        this.inAnyCase.exec(spelling) ?? this.asWritten.exec(spelling) ?? this.asWritten.exec(spelling.toLowerCase());
      if (loose) return { variables: { ...loose.groups }, exact: false };
    }
    return undefined;
  }

  override covers(other: RequestMatcher): boolean {
    return (
      other instanceof RegexRequestMatcher &&
      coversMethod(this.method, other.method) &&
      String(this.asWritten) === String(other.asWritten)
    );
  }

  /**
   * Neither `/admin?x=.css` nor `/a.css%3F/admin` may pass for a style sheet by `.*\.css(\?.*)?`. So a match that needs
   * the query counts only if it also needs the mark that starts the query.
   */
  private readsQueryAsQuery(path: string, query: string): boolean {
    if (this.namesQuery && path.includes('?')) return false;
    return this.asWritten.test(path) || (this.namesQuery && !this.asWritten.test(`${path}\0${query.slice(1)}`));
  }
}

/** One of the filters' own addresses, such as `POST /login`: no other spelling, and HEAD is not GET. */
export function endpoint(methods: readonly string[], pattern: string): RequestMatcher {
  const path = new PathPattern(pattern);
  return new PredicateRequestMatcher(
    `${methods.join('|')} ${pattern}`,
    (req) => methods.includes(req.method) && path.match(exchangeOf(req).path) !== undefined,
  );
}

/** A path with its query, to the letter, such as `/login?error`. Only the request for a factor may follow. */
export class ExactUrlRequestMatcher extends RequestMatcher {
  private readonly encoded: string;

  constructor(readonly description: string) {
    super();
    this.encoded = description.replace(/[^!-~]+/g, encodeURI);
  }

  match(req: Request): RequestMatch | undefined {
    return req.url === this.encoded || withoutFactorQuery(req.url) === this.encoded ? EXACT : undefined;
  }
}
