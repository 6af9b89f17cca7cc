import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { ConditionOutcome } from './condition.js';

/** The outcome for a class or a `@Bean` method that has conditions, or that was skipped with its class. */
export interface ConditionEvaluation {
  readonly definition: BeanDefinition;
  readonly included: boolean;
  /** Why, in a line. */
  readonly reason: string;
  /** What would have let it in, where its condition knows. */
  readonly fix?: string;
  /** The outcomes of its own conditions, up to the first that did not match. */
  readonly outcomes: readonly ConditionOutcome[];
  /** @internal The configuration that it was skipped with. */
  readonly skippedWith?: BeanDefinition;
}

/** Every decision that conditions made in one context. `--debug` prints it. */
export class ConditionReport {
  /** @internal */
  constructor(
    readonly evaluations: readonly ConditionEvaluation[],
    /** @internal What the auto-configurations declare or import, whether or not it came to count. */
    readonly autoConfigured: ReadonlySet<BeanDefinition>,
  ) {}

  toString(): string {
    const section = (title: string, included: boolean): string[] => {
      const shown = this.evaluations.filter((each) => each.included === included && !each.skippedWith);
      const lines = shown.flatMap(({ definition, outcomes }) => [
        `    ${definition.label}`,
        ...outcomes.map(({ match, reason }) => `      ${match ? '+' : '-'} ${reason}`),
      ]);
      return [`  ${title}`, ...(lines.length > 0 ? lines : ['    (none)'])];
    };
    return ['Conditions evaluation report', ...section('Matched', true), ...section('Skipped', false)].join('\n');
  }
}
