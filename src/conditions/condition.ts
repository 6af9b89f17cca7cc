import { annotation, type BeanAnnotation } from '../annotations/decorator.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanType } from '../annotations/bean-type.js';
import { HaricotError } from '../errors/haricot-error.js';
import { describeSite } from '../errors/source-location.js';
import type { Environment } from '../properties/environment.js';

/** What a condition may ask. No bean has been created yet. */
export interface ConditionContext {
  readonly environment: Environment;
  /** The class or `@Bean` method that the condition is on. */
  readonly subject: BeanDefinition;
  /** The other beans of a type: the app's own and, for an auto-configuration, those of the ones before it. */
  beansOfType(type: BeanType): readonly BeanDefinition[];
  /** As `beansOfType`, by name. */
  beansNamed(name: string): readonly BeanDefinition[];
  /** Whether the app has a package. It is not loaded. */
  readonly isInstalled: (packageName: string) => boolean;
}

/** A condition's result. */
export interface ConditionOutcome {
  readonly match: boolean;
  /** What it found, such as `the property cache.enabled is not set`. */
  readonly reason: string;
  /** What would make it match, such as `set cache.enabled=true`. The failure for a missing bean offers it. */
  readonly fix?: string;
  /** The beans that decided it. */
  readonly beans?: readonly BeanDefinition[];
}

/** Decides whether a class or a `@Bean` method applies, and says why. */
export type Condition = (context: ConditionContext) => ConditionOutcome;

/** A decorator that holds one condition. */
export type ConditionAnnotation = BeanAnnotation & { readonly condition: Condition };

/**
 * Skips a `@Bean` method, or a class with its beans and imports, unless the condition matches.
 *
 * @example
 * ```ts
 * @Conditional(() => ({ match: process.platform === 'linux', reason: `the platform is ${process.platform}` }))
 * ```
 */
export function Conditional(condition: Condition): ConditionAnnotation {
  // Decorators are applied from the bottom up, and conditions are read from the top down.
  const decorator = annotation<BeanAnnotation>((bean) => (bean.conditions = [condition, ...(bean.conditions ?? [])]));
  return Object.assign(decorator, { condition });
}

/** Evaluates conditions in turn, up to the first whose `match` is `decisive`. */
export function evaluateUntil(
  decisive: boolean,
  conditions: readonly Condition[],
  context: ConditionContext,
): { decider?: ConditionOutcome; outcomes: ConditionOutcome[] } {
  const outcomes: ConditionOutcome[] = [];
  for (const condition of conditions) {
    const outcome = outcomeOf(condition, context);
    outcomes.push(outcome);
    if (outcome.match === decisive) return { decider: outcome, outcomes };
  }
  return { outcomes };
}

/** A promise or a bare boolean must not be mistaken for a match. */
function outcomeOf(condition: Condition, context: ConditionContext): ConditionOutcome {
  const outcome = condition(context) as ConditionOutcome | undefined;
  if (typeof outcome?.match === 'boolean' && typeof outcome.reason === 'string') return outcome;
  throw new HaricotError('INVALID_DECLARATION', `a condition on ${context.subject.label} gave no outcome`, {
    details: [['Declared at', describeSite(context.subject)]],
    action: "Return { match: true, reason: 'what was found' } from it. A condition cannot be async.",
  });
}

/** One outcome that gives the reasons of several. */
export function summary(match: boolean, outcomes: readonly ConditionOutcome[]): ConditionOutcome {
  const reason = outcomes.map((each) => each.reason).join('; ');
  return { match, reason, beans: outcomes.flatMap((each) => each.beans ?? []) };
}
