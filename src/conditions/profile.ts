import { HaricotError } from '../errors/haricot-error.js';
import { parseProfileExpression, PROFILE_SYNTAX } from '../properties/profile-expression.js';
import { Conditional, type ConditionAnnotation } from './condition.js';

/**
 * Matches if any of the expressions fits the active profiles or, while there are none, the default ones.
 *
 * @example
 * ```ts
 * @Profile('dev', 'cloud & !prod')
 * ```
 */
export function Profile(...expressions: [string, ...string[]]): ConditionAnnotation {
  const matchers = expressions.flatMap((expression) => parseProfileExpression(String(expression)) ?? []);
  const written = expressions.map((expression) => `"${expression}"`).join(' or ');
  if (matchers.length === 0 || matchers.length < expressions.length) {
    throw new HaricotError('INVALID_DECLARATION', `@Profile(${written}) is malformed`, { action: PROFILE_SYNTAX });
  }
  return Conditional(({ environment: { effectiveProfiles } }) => {
    const match = matchers.some((matches) => matches(effectiveProfiles));
    return {
      match,
      reason: `the profiles [${effectiveProfiles.join(', ')}] ${match ? 'fit' : 'do not fit'} ${written}`,
    };
  });
}
