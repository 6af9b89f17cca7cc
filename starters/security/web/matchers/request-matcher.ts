import type { Request } from 'express';
import { promised } from 'haricot';

/** How a request matched. */
export interface RequestMatch {
  /** The variables of a path pattern, or the named groups of a regular expression. */
  readonly variables: Readonly<Record<string, string>>;
  /** False where later rules must be asked too: for a spelling that Express may route alike, and for HEAD's rules. */
  readonly exact: boolean;
}

export const EXACT: RequestMatch = { variables: Object.freeze({}), exact: true };

/** Picks requests, for a rule, a chain or a filter. A plain function `(req) => boolean` works in its place. */
export abstract class RequestMatcher {
  /** How it is shown in errors, logs and explanations. */
  abstract readonly description: string;

  abstract match(req: Request): RequestMatch | undefined;

  /** Whether the request matches as it is spelled. */
  matches(req: Request): boolean {
    return this.match(req)?.exact === true;
  }

  /** @internal True only if every request that matches `other` is known to match this. */
  covers(other: RequestMatcher): boolean {
    return other === this;
  }
}

export class PredicateRequestMatcher extends RequestMatcher {
  constructor(
    readonly description: string,
    private readonly predicate: (req: Request) => boolean,
  ) {
    super();
  }

  match(req: Request): RequestMatch | undefined {
    const result = promised(this.predicate(req));
    if (!(result instanceof Promise)) return result ? EXACT : undefined;
    result.catch(() => {});
    throw new TypeError(`The matcher ${this.description} is async. A matcher must be synchronous: decide in access().`);
  }
}

class AnyRequestMatcher extends RequestMatcher {
  readonly description = 'any request';

  match(): RequestMatch {
    return EXACT;
  }

  override covers(): boolean {
    return true;
  }
}

export const ANY_REQUEST: RequestMatcher = new AnyRequestMatcher();

type Handler<A extends unknown[], R> = (req: Request, ...rest: A) => R;

/** A handler that passes each request to the first handler whose matcher it fits, else to `otherwise`. */
export function byRequest<A extends unknown[], R>(
  choices: readonly (readonly [Handler<A, R>, RequestMatcher])[],
  otherwise: Handler<A, R>,
): Handler<A, R> {
  return (req, ...rest) => (choices.find(([, matcher]) => matcher.matches(req))?.[0] ?? otherwise)(req, ...rest);
}
