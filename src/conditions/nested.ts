import { HaricotError } from '../errors/haricot-error.js';
import { Conditional, evaluateUntil, summary, type ConditionAnnotation, type ConditionOutcome } from './condition.js';

type Conditions = [ConditionAnnotation, ...ConditionAnnotation[]];

/**
 * Matches if at least one of these conditions does.
 *
 * @example
 * ```ts
 * @ConditionalOnAny(ConditionalOnClass('pg'), ConditionalOnProperty('datasource.url'))
 * ```
 */
export function ConditionalOnAny(...conditions: Conditions): ConditionAnnotation {
  return nested('@ConditionalOnAny', conditions, true, (found, all) => {
    const fixes = all.flatMap(({ fix }) => fix ?? []);
    return found ?? { ...summary(false, all), fix: fixes.join(', or ') || undefined };
  });
}

/** Matches if each of these conditions does. It is for use inside `@ConditionalOnAny` and `@ConditionalOnNone`. */
export function ConditionalOnAll(...conditions: Conditions): ConditionAnnotation {
  return nested('@ConditionalOnAll', conditions, false, (failed, all) => failed ?? summary(true, all));
}

/** Matches if none of these conditions does. */
export function ConditionalOnNone(...conditions: Conditions): ConditionAnnotation {
  return nested('@ConditionalOnNone', conditions, true, (found, all) =>
    found ? summary(false, [found]) : summary(true, all),
  );
}

/** Evaluates the conditions in turn, up to the first whose outcome is `decisive`. */
function nested(
  decorator: string,
  annotations: Conditions,
  decisive: boolean,
  conclude: (decider: ConditionOutcome | undefined, all: readonly ConditionOutcome[]) => ConditionOutcome,
): ConditionAnnotation {
  if (annotations.length === 0 || annotations.some((each) => typeof each?.condition !== 'function')) {
    throw new HaricotError('INVALID_DECLARATION', `${decorator} takes one or more conditions`, {
      action: `Call each, without its @: ${decorator}(ConditionalOnClass('pg'), ConditionalOnMissingBean()).`,
    });
  }
  const conditions = annotations.map(({ condition }) => condition);
  return Conditional((context) => {
    const { decider, outcomes } = evaluateUntil(decisive, conditions, context);
    return conclude(decider, outcomes);
  });
}
