import type { Class } from '../annotations/bean-type.js';
import type { Source } from '../annotations/source.js';
import { autoConfigurationsOf, orderAutoConfigurations } from '../definitions/auto-configurations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { BeanRegistry } from '../definitions/bean-registry.js';
import {
  readCandidates,
  type Candidate,
  type DeferredImport,
  type ReadObserver,
} from '../definitions/read-candidates.js';
import type { Environment } from '../properties/environment.js';
import { ConditionReport, type ConditionEvaluation } from './condition-report.js';
import type { Condition, ConditionContext } from './condition.js';
import type { Exclusions } from './exclusions.js';
import { Selection } from './selection.js';

/** Is told of each step of the selection as it happens. */
export interface SelectionObserver extends ReadObserver {
  /** An auto-configuration is about to be read or, without one, the app's own classes. */
  reading(autoConfiguration: Class | undefined): void;
  decided(evaluation: ConditionEvaluation): void;
}

/** What decides, beside the properties, which definitions become beans. */
export interface SelectionRules extends Pick<ConditionContext, 'isInstalled'> {
  readonly exclusions: Exclusions;
  /** Gives a reason to leave a bean out whatever its conditions say, or `undefined` to keep it. */
  readonly veto?: (definition: BeanDefinition) => string | undefined;
  readonly observer?: SelectionObserver;
}

/**
 * Decides which beans an app has. This is how a default backs off: the app's own beans are registered first, and the
 * auto-configurations after them, one at a time. By the time a `@ConditionalOnMissingBean` in an auto-configuration is
 * evaluated, the app's bean is in the registry, so the condition fails and the default is never registered.
 */
export function selectBeans(
  sources: readonly Source[],
  environment: Environment,
  rules: SelectionRules,
): { registry: BeanRegistry; report: ConditionReport } {
  const selector = new BeanSelector(environment, rules);
  selector.register(sources);
  const autoConfigured = new Set<BeanDefinition>();
  for (const type of selector.autoConfigurations()) {
    for (const { definition } of selector.register([type], type)) autoConfigured.add(definition);
  }
  const { registry, evaluations } = selector;
  return { registry, report: new ConditionReport([...evaluations.values()], autoConfigured) };
}

class BeanSelector {
  readonly registry = new BeanRegistry();
  readonly evaluations = new Map<Candidate, ConditionEvaluation>();
  private readonly registered = new Set<Source>();
  private readonly deferred: DeferredImport[] = [];

  constructor(
    private readonly environment: Environment,
    private readonly rules: SelectionRules,
  ) {}

  /** Reads a group of sources, registers the definitions whose conditions match, and records why. */
  register(sources: readonly Source[], autoConfiguration?: Class): Candidate[] {
    const { observer } = this.rules;
    observer?.reading(autoConfiguration);
    const { candidates, deferred } = readCandidates(sources, this.registered, autoConfiguration, observer);
    this.deferred.push(...deferred);
    this.forgetEarlierSkips(candidates);

    const context = { environment: this.environment, isInstalled: this.rules.isInstalled };
    const selection = new Selection(
      candidates,
      this.registry,
      context,
      (each) => this.conditionsOf(each, autoConfiguration),
      (evaluation) => observer?.decided(evaluation),
    );
    for (const [candidate, { included, evaluation }] of selection.decideAll()) {
      if (evaluation) this.evaluations.set(candidate, evaluation);
      if (!included) continue;
      this.registry.add(candidate.definition);
      this.registered.add(candidate.source);
    }
    return candidates;
  }

  /** Those that registered classes have imported, in order. Registering one may import more. */
  *autoConfigurations(): Generator<Class> {
    const { exclusions } = this.rules;
    const seen = new Set<Class>();
    while (this.deferred.length > 0) {
      const imports = this.deferred.splice(0);
      exclusions.addKnown(autoConfigurationsOf(imports.map(({ source }) => source)));
      const wanted = imports
        .filter(({ importer }) => !importer || this.evaluations.get(importer)?.included !== false)
        .map(({ source }) => source);
      for (const type of orderAutoConfigurations(wanted, (each) => exclusions.outcomeFor(each) !== undefined)) {
        if (!seen.has(type)) yield type;
        seen.add(type);
      }
    }
  }

  /** A veto or an exclusion takes the place of the declared conditions. */
  private conditionsOf({ definition }: Candidate, autoConfiguration: Class | undefined): readonly Condition[] {
    const reason = this.rules.veto?.(definition);
    if (reason !== undefined) return [() => ({ match: false, reason })];
    const excluded = definition.code === autoConfiguration && this.rules.exclusions.outcomeFor(autoConfiguration);
    return excluded ? [() => excluded] : (definition.conditions as readonly Condition[]);
  }

  /** A class that was skipped gets another chance when a later auto-configuration imports it. */
  private forgetEarlierSkips(candidates: readonly Candidate[]): void {
    for (const earlier of this.evaluations.keys()) {
      if (candidates.some(({ source }) => source === earlier.source)) this.evaluations.delete(earlier);
    }
  }
}
