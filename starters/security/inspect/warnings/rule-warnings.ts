import { permitAll } from '../../core/authorization/access-rules.js';
import { rulesOf } from '../../web/authorization/authorization-filter.js';
import { whereDeclared } from '../../web/chain/declared-at.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { PathPatternRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import { ANY_REQUEST, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { whyOutsideChain } from '../routes/dead-rules.js';
import { alternativesOf } from '../routes/example-paths.js';
import { fixForSuffix } from './misread-syntax.js';

/** What is wrong with the rules whatever the routes are, each with its fix. */
export function ruleWarnings(chains: readonly SecurityFilterChain[]): string[] {
  return chains.flatMap((chain, index) => {
    const rules = rulesOf(chain);
    const earlier = chains.slice(0, index);
    const ofRules = rules.flatMap((rule) => {
      const subject = `The rule [${rule.description}]`;
      if (rule.access === permitAll) return openedTooWidely(subject, rule);
      const reason = rule.matcher !== ANY_REQUEST && whyOutsideChain(rule, chain, earlier);
      if (!reason) return [];
      const fix = 'Write its whole path, and put it in the chain that gets those requests.';
      return `${subject} never decides, as ${reason}. ${fix}${whereDeclared(rule)}`;
    });
    const isOpen = rules.every(({ access }) => access === permitAll);
    const subject = chain.filters.length === 0 ? 'ignoring()' : `The chain for ${chain.description}`;
    return isOpen ? [...openedTooWidely(subject, chain), ...ofRules] : ofRules;
  });
}

/** `requestMatchers('DELETE', ...paths)` with an empty list is a method alone. Preflight requests are often opened so. */
function openedTooWidely(subject: string, declared: { matcher: RequestMatcher }): string[] {
  return alternativesOf(declared.matcher).flatMap((matcher) => {
    if (!(matcher instanceof PathPatternRequestMatcher)) return [];
    const suffix = fixForSuffix(matcher.pattern.pattern);
    if (suffix) {
      return (
        `${subject} opens paths of any ending and depth, as *name in ${matcher.pattern.pattern} is Express's wildcard. ` +
        `For a suffix, write ${suffix}. For a wildcard, give it another name, such as *path.${whereDeclared(declared)}`
      );
    }
    const { method } = matcher;
    if (!matcher.methodOnly || method === 'OPTIONS') return [];
    return (
      `${subject} opens every ${method} request, as it was given the method and no path. Pass a list that may be ` +
      `empty as an array, not spread, or write ('${method}', '/**') if you mean all paths.${whereDeclared(declared)}`
    );
  });
}
