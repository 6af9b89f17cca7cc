import type { BeanType } from '../annotations/bean-type.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanRegistry } from '../definitions/bean-registry.js';
import type { Candidate } from '../definitions/read-candidates.js';
import type { ConditionEvaluation } from './condition-report.js';
import { evaluateUntil, summary, type Condition, type ConditionContext } from './condition.js';

interface Decision {
  readonly included: boolean;
  /** Missing where there was nothing to evaluate. */
  readonly evaluation?: ConditionEvaluation;
}

/**
 * Decides a group of candidates that can see each other. A condition that asks for beans has the candidates for them
 * decided first, so the result does not depend on the order of imports. Where conditions ask for each other, as two
 * fallbacks of one type do, the candidate that is first by class name and position wins.
 */
export class Selection {
  private readonly decisions = new Map<Candidate, Decision>();
  private readonly deciding = new Set<Candidate>();

  constructor(
    private readonly candidates: readonly Candidate[],
    private readonly registry: BeanRegistry,
    private readonly context: Pick<ConditionContext, 'environment' | 'isInstalled'>,
    private readonly conditionsOf: (candidate: Candidate) => readonly Condition[],
    private readonly onDecided: (evaluation: ConditionEvaluation) => void,
  ) {}

  decideAll(): [Candidate, Decision][] {
    const conditional = new Set(this.candidates.filter((candidate) => this.conditionsOf(candidate).length > 0));
    this.includeReachable(this.candidates.filter((candidate) => !conditional.has(candidate)));
    for (const candidate of [...[...conditional].sort(lastFirst), ...this.candidates]) this.isIncluded(candidate);
    // What is still undecided is imported only by classes that import each other.
    return this.candidates.map((each) => [each, this.decisions.get(each) ?? this.skipWithParent(each)]);
  }

  /**
   * Includes what no condition stands in the way of. Importers come after their imports, so going backwards settles a
   * long chain without recursion. Only classes that import each other, and `@Bean` methods, need another round.
   */
  private includeReachable(unconditional: readonly Candidate[]): void {
    for (let before = -1; this.decisions.size > before;) {
      before = this.decisions.size;
      for (const candidate of unconditional.toReversed()) {
        const reached = candidate.parents.some((parent) => !parent || this.decisions.has(parent));
        if (reached) this.decisions.set(candidate, { included: true });
      }
    }
  }

  /** `undefined` while the result depends on a decision that is in progress: nothing counts against itself. */
  private isIncluded(candidate: Candidate): boolean | undefined {
    if (!this.decisions.has(candidate) && !this.deciding.has(candidate)) {
      this.deciding.add(candidate);
      const reached = this.hasIncludedParent(candidate);
      if (reached !== undefined)
        this.decisions.set(candidate, reached ? this.evaluate(candidate) : this.skipWithParent(candidate));
      this.deciding.delete(candidate);
    }
    return this.decisions.get(candidate)?.included;
  }

  private hasIncludedParent({ parents }: Candidate): boolean | undefined {
    if (!parents.every((parent) => parent !== undefined)) return true;
    let result: boolean | undefined = false;
    for (const parent of parents.toSorted(lastFirst)) {
      const included = this.isIncluded(parent);
      if (included) return true;
      if (included === undefined) result = undefined;
    }
    return result;
  }

  /** Evaluates the conditions from the top down, up to the first that does not match. */
  private evaluate(candidate: Candidate): Decision {
    const { definition } = candidate;
    const find = (wanted: BeanType | string): BeanDefinition[] => this.find(wanted);
    const context = { ...this.context, subject: definition, beansOfType: find, beansNamed: find };
    const { decider: failed, outcomes } = evaluateUntil(false, this.conditionsOf(candidate), context);
    if (outcomes.length === 0) return { included: true };
    const { match: included, reason, fix } = failed ?? summary(true, outcomes);
    const evaluation = { definition, included, reason, ...(failed && { fix }), outcomes };
    this.onDecided(evaluation);
    return { included, evaluation };
  }

  /** The beans that a condition sees: those registered earlier, and those of this group that are included. */
  private find(wanted: BeanType | string): BeanDefinition[] {
    const peers = this.candidates
      .filter(({ definition }) =>
        typeof wanted === 'string' ? definition.name === wanted : definition.types.includes(wanted),
      )
      .sort(lastFirst)
      .filter((peer) => this.isIncluded(peer));
    if (peers.length > 0) return [...this.registry.declared(wanted), ...peers.reverse().map((peer) => peer.definition)];
    // An imported class that is also registered in tsyringe must not count against itself.
    const isImported = ({ code }: BeanDefinition): boolean => this.candidates.some(({ source }) => source === code);
    return this.registry.find(wanted).filter((definition) => !isImported(definition));
  }

  private skipWithParent({ definition, parents }: Candidate): Decision {
    const causes = parents.map((parent) => parent && this.decisions.get(parent)?.evaluation);
    const cause = causes.find((evaluation) => evaluation?.included === false);
    const reason = cause?.reason ?? 'what imports it was skipped';
    const skippedWith = cause?.skippedWith ?? cause?.definition ?? parents[0]!.definition;
    return {
      included: false,
      evaluation: { definition, included: false, reason, fix: cause?.fix, outcomes: [], skippedWith },
    };
  }
}

/** Of candidates that ask for each other, the one that is asked last is decided first, so it must be the winner. */
function lastFirst(a: Candidate, b: Candidate): number {
  const className = ({ definition }: Candidate): string => (definition.configuration ?? definition).label;
  const compare = (x: string, y: string): number => (x < y ? 1 : x > y ? -1 : 0);
  return (
    compare(className(a), className(b)) ||
    b.position - a.position ||
    compare(a.definition.name, b.definition.name) ||
    // Break ties between classes of the same name by their source text.
    compare(String(a.definition.code), String(b.definition.code))
  );
}
