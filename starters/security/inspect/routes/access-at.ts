import type { Request } from 'express';
import { denyAll, describeRule, permitAll } from '../../core/authorization/access-rules.js';
import { AuthorizationFilter, rulesOf } from '../../web/authorization/authorization-filter.js';
import type { AuthorizationRule } from '../../web/authorization/authorization-rule.js';
import { probeRequest, tryMatch } from '../../web/chain/probe-request.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { RegexRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import { ANY_REQUEST, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import type { RouteAccess } from './audit-types.js';
import { alternativesOf, patternOf } from './example-paths.js';

type Access = Omit<RouteAccess, 'example'>;

/** The request that the matchers are asked about. */
interface Probe {
  readonly req: Request;
  readonly varies: boolean;
}

/**
 * Asks the real matchers about a request without headers. After its decision come those that other requests may get.
 *
 * @param varies whether the path is one of many, so that a regular expression may match another of them
 */
export function accessAt(
  chains: readonly SecurityFilterChain[],
  method: string,
  url: string,
  varies: boolean,
): Access[] {
  const probe = { req: probeRequest(method, url), varies };
  return decisions(chains, probe, (met) =>
    met.length === 0 ? [{ who: 'everyone', flag: 'no-chain' }] : met.flatMap((chain) => accessIn(chain, probe)),
  );
}

function accessIn(chain: SecurityFilterChain, probe: Probe): Access[] {
  const within = { chain: chain.description };
  if (chain.filters.length === 0) return [{ ...within, who: 'everyone', note: 'ignoring()' }];
  if (!chain.filters.some((filter) => filter instanceof AuthorizationFilter)) {
    return [{ ...within, who: 'everyone', flag: 'no-rule', note: 'the chain has no authorizeHttpRequests()' }];
  }
  const [usual, ...others] = decisions(rulesOf(chain), probe, (met, isExact) => [
    isExact ? byRules(met) : { who: 'nobody', flag: 'no-rule' },
  ]);
  // Where the usual request has a rule, it is not a gap that others are denied for want of one.
  return [usual!, ...others.filter(({ flag }) => !flag)].map((each) => ({ ...within, ...each }));
}

function byRules(rules: readonly AuthorizationRule[]): Access {
  const rule = rules.map(({ description }) => description).join(' and ');
  const limits = rules.map(({ access }) => access).filter((access) => access !== permitAll);
  return { rule, who: limits.includes(denyAll) ? 'nobody' : limits.map(describeRule).join(' and ') || 'everyone' };
}

/**
 * What `decide` says of the chains or rules that the probe meets, and then of those that other requests may meet.
 * As in the filters, those that match in another spelling count along with the first that matches exactly.
 */
function decisions<T extends { matcher: RequestMatcher }>(
  candidates: readonly T[],
  probe: Probe,
  decide: (met: T[], isExact: boolean) => Access[],
): Access[] {
  const met: T[] = [];
  const others: Access[] = [];
  for (const [index, candidate] of candidates.entries()) {
    const { matcher } = candidate;
    const match = tryMatch(matcher, probe.req);
    if (match) met.push(candidate);
    else if (mayMatchOthers(matcher, probe)) {
      others.push(...onlyWhere(`${matcher.description} matches`, decide([candidate], true)));
    }
    if (!match?.exact) continue;
    if (mayMissOthers(matcher, probe)) {
      const later = decisions(candidates.slice(index + 1), probe, decide);
      others.push(...onlyWhere(`${matcher.description} does not match`, later));
    }
    return [...decide(met, true), ...others];
  }
  return [...decide(met, false), ...others];
}

function onlyWhere(condition: string, all: readonly Access[]): Access[] {
  return all.map((access) => ({ ...access, note: `only where ${condition}` }));
}

function mayMatchOthers(matcher: RequestMatcher, { varies }: Probe): boolean {
  const namesQuery = ({ description }: RequestMatcher): boolean => /\\\?|\[\?\]/.test(description);
  return alternativesOf(matcher).some((each) =>
    each instanceof RegexRequestMatcher ? varies || namesQuery(each) : !goesByUrl(each),
  );
}

function mayMissOthers(matcher: RequestMatcher, { req }: Probe): boolean {
  return !alternativesOf(matcher).some((each) => goesByUrl(each) && tryMatch(each, req)?.exact);
}

/** Any other matcher may look at headers, of which the probe has none. */
function goesByUrl(matcher: RequestMatcher): boolean {
  return matcher === ANY_REQUEST || matcher instanceof RegexRequestMatcher || patternOf(matcher) !== undefined;
}
