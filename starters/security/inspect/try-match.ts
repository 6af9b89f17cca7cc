import type { Request } from 'express';
import type { RequestMatch, RequestMatcher } from '../web/matchers/request-matcher.js';

/** Asks a matcher about a probe. A function of the app's may need what only a real request has: that is no match. */
export function tryMatch(matcher: RequestMatcher, probe: Request): RequestMatch | undefined {
  try {
    return matcher.match(probe);
  } catch {
    return undefined;
  }
}
