import type { Request } from 'express';
import { rulesOf } from '../../web/authorization/authorization-filter.js';
import type { AuthorizationRule } from '../../web/authorization/authorization-rule.js';
import { RuleIndex } from '../../web/authorization/rule-index.js';
import { exchangeOf } from '../../web/chain/exchange.js';
import { probeRequest } from '../../web/chain/probe-request.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import type { RequestMatcher } from '../../web/matchers/request-matcher.js';
import { examplesOf, type ServedPath } from './served-paths.js';

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** The chain and the rule that a request meets. */
export interface Guard {
  readonly chain?: SecurityFilterChain;
  readonly rule?: AuthorizationRule;
}

/** Asks the real matchers what guards a route. No access rule is run. */
export class Guards {
  private readonly indexes = new Map<SecurityFilterChain, RuleIndex>();
  private probe: Request | undefined;

  constructor(private readonly chains: readonly SecurityFilterChain[]) {}

  /** One for each method and example of the route, or for each example with the given method. */
  of(route: ServedPath, method?: string): Guard[] {
    return this.requestsOf(route, method).map(([method, path]) => {
      const chain = this.chains.find(({ matcher }) => this.mayMatch(matcher, method, path));
      if (!chain) return {};
      if (!this.indexes.has(chain)) this.indexes.set(chain, RuleIndex.of(rulesOf(chain)));
      const candidates = this.indexes.get(chain)!.candidates(exchangeOf(this.request(method, path)).path);
      return { chain, rule: candidates.find(({ matcher }) => this.mayMatch(matcher, method, path)) };
    });
  }

  matchesExample(matcher: RequestMatcher, route: ServedPath): boolean {
    return this.requestsOf(route).some(([method, path]) => this.mayMatch(matcher, method, path));
  }

  private requestsOf(route: ServedPath, only?: string): [method: string, path: string][] {
    const methods = only ? [only] : (route.methods ?? USUAL_METHODS);
    const paths = examplesOf(route).map((path) => path.replace(/%(?![\da-f]{2})/gi, '%25'));
    return methods.flatMap((method) => paths.map((path): [string, string] => [method, path]));
  }

  /** A matcher that needs more than the method and the path is given the benefit of the doubt. */
  private mayMatch(matcher: RequestMatcher, method: string, path: string): boolean {
    try {
      return matcher.match(this.request(method, path)) !== undefined;
    } catch {
      return true;
    }
  }

  private request(method: string, url: string): Request {
    const unknown = {
      get(): never {
        throw new Error('Only a real request has this.');
      },
    };
    this.probe ??= Object.defineProperties(probeRequest(method, url), { headers: unknown, ip: unknown });
    return Object.assign(this.probe, { method, url, originalUrl: url });
  }
}
