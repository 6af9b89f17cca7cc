import type { Logger } from 'haricot';
import { permitAll } from '../../core/authorization/access-rules.js';
import { probeRequest, tryMatch } from '../chain/probe-request.js';
import type { SecurityFilterChain } from '../chain/security-filter-chain.js';
import { ANY_REQUEST } from '../matchers/request-matcher.js';
import { rulesOf } from './authorization-filter.js';
import type { AuthorizationRule } from './authorization-rule.js';

/**
 * Returns a function that warns, once for each rule, when a rewritten path passes by that rule. It does not refuse the
 * request, as a route may hand one to a guarded route on purpose.
 */
export function rewriteWarning(
  chains: readonly SecurityFilterChain[],
  logger: Logger,
): (method: string, from: string, to: string) => void {
  const reported = new Set<AuthorizationRule>();

  function guardOf(method: string, path: string): { chain?: SecurityFilterChain; rule?: AuthorizationRule } {
    const req = probeRequest(method, path);
    const chain = chains.find(({ matcher }) => tryMatch(matcher, req));
    return { chain, rule: chain && rulesOf(chain).find(({ matcher }) => tryMatch(matcher, req)) };
  }

  return (method, from, to) => {
    const { chain, rule } = guardOf(method, to);
    if (!rule || rule.access === permitAll || reported.has(rule)) return;
    const before = guardOf(method, from);
    // A fallback to /index.html usually ends under anyRequest(), which says nothing of that file in particular.
    if (before.chain === chain && (before.rule === rule || rule.matcher === ANY_REQUEST)) return;
    reported.add(rule);
    logger.warn(
      `Middleware rewrote req.url after security, to a path under the rule [${rule.description}], which was not asked. ` +
        'Unless that is intended, rewrite paths before security: give that Middleware an @Order below -200, or mount it ' +
        'before secure().',
    );
  };
}
