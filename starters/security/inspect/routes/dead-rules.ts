import { rulesOf } from '../../web/authorization/authorization-filter.js';
import { type AuthorizationRule } from '../../web/authorization/authorization-rule.js';
import { hiddenRules } from '../../web/authorization/hidden-rules.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { PathPatternRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import type { RequestMatcher } from '../../web/matchers/request-matcher.js';
import type { DeadRule } from './audit-types.js';
import { alternativesOf } from './example-paths.js';

/** The rules that are known never to decide. One that cannot be compared with the others is taken to be alive. */
export function deadRules(chains: readonly SecurityFilterChain[]): DeadRule[] {
  return chains.flatMap((chain, index) => {
    const rules = rulesOf(chain);
    const hidden = new Map(hiddenRules(rules).map(({ rule, hiddenBy }) => [rule, hiddenBy]));
    return rules.flatMap((rule) => {
      const dead = (reason: string): DeadRule => ({ chain: chain.description, rule: rule.description, reason });
      const earlierRule = hidden.get(rule);
      if (earlierRule) return dead(`the earlier rule ${earlierRule.description} takes all of its requests`);
      const reason = whyOutsideChain(rule, chain, chains.slice(0, index));
      return reason ? dead(reason) : [];
    });
  });
}

/** Why no request that a rule matches reaches its chain, if that is so. */
export function whyOutsideChain(
  rule: AuthorizationRule,
  chain: SecurityFilterChain,
  earlier: readonly SecurityFilterChain[],
): string | undefined {
  const earlierChain = earlier.find(({ matcher }) => matcher.covers(rule.matcher));
  if (earlierChain) {
    const taker = earlierChain.filters.length === 0 ? 'ignoring()' : 'the earlier chain';
    return `${taker} for ${earlierChain.description} takes all of its requests`;
  }
  const isOutside = alternativesOf(chain.matcher).every((matcher) => areDisjoint(matcher, rule.matcher));
  return isOutside ? `its chain takes only ${chain.description}` : undefined;
}

function areDisjoint(a: RequestMatcher, b: RequestMatcher): boolean {
  if (!(a instanceof PathPatternRequestMatcher && b instanceof PathPatternRequestMatcher)) return false;
  const [first, second] = [a, b].map(({ method }) => (method === 'HEAD' ? 'GET' : method));
  if (first && second && first !== second) return true;
  const theirs = b.pattern.literalPrefix;
  return a.pattern.literalPrefix.some((segment, index) => index < theirs.length && segment !== theirs[index]);
}
