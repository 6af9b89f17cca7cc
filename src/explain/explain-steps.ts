import type { ApplicationContext } from '../context/application-context.js';
import type { StepSource } from '../context/step-recorder.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { CallSite } from '../errors/call-site.js';
import { locate, type SourceLocation } from '../errors/source-location.js';
import { escapeControls } from '../logging/logger.js';
import type { Environment } from '../properties/environment.js';
import { classLocation } from './class-location.js';
import { definitionsIn } from './explain-beans.js';
import type { ExplainedBean, Explanation, StartStep } from './explanation.js';
import { maskSecrets } from './mask-secrets.js';
import type { RecordedStep, StartRecorder } from './start-recorder.js';

/** Turns the recorded steps into plain JSON. There is no context if the start failed before the conditions were decided. */
export function explainSteps(
  recorder: StartRecorder,
  { beans, failure }: Explanation,
  context: ApplicationContext | undefined,
  environment: Environment | undefined,
): StartStep[] {
  const definitions = context ? definitionsIn(context) : [];
  const explained = new Map(definitions.map((definition, id) => [definition, beans[id]]));
  const beanOf = (definition: BeanDefinition | undefined): ExplainedBean | undefined =>
    definition && explained.get(definition);

  const steps = withoutRoutine(recorder.steps, ({ definition, parent }) => {
    const bean = beanOf(definition);
    if (!bean) return true; // an object that only passes through `initializeBean`
    const isConditional = [bean, beanOf(definition!.configuration)].some((each) => each?.conditions.length);
    const isDefault = isConditional && !definition!.isConfiguration;
    const isForStarter = parent !== undefined && parent.phase !== 'beans';
    return bean.origin !== 'app' && !isDefault && !isForStarter;
  });

  const locations = new Map<StepSource | undefined, SourceLocation | undefined>(
    definitions.map(({ code }, id) => [code, beans[id]?.location]),
  );
  const functions = steps.flatMap(({ source }) =>
    typeof source === 'function' && !locations.has(source) ? source : [],
  );
  locate(functions).forEach((location, index) => locations.set(functions[index], location));
  for (const [code, location] of locations) if (code && location) locations.set(code, classLocation(code, location));

  const locationOf = (step: RecordedStep): SourceLocation | undefined => {
    if (step === recorder.failure && failure?.location) return failure.location;
    return step.source instanceof CallSite ? step.source.locate() : locations.get(step.source);
  };

  return outline(steps).map(({ step, depth, text }) => ({
    phase: step.phase,
    depth,
    text: escapeControls(maskSecrets(String(text), environment)),
    location: locationOf(step),
    bean: beanOf(step.definition)?.id,
  }));
}

/** Gives each step its depth. Where beans take turns, a step is repeated, so that what follows is below its own parent. */
function outline(steps: readonly RecordedStep[]): { step: RecordedStep; depth: number; text: string }[] {
  const depths = new Map<RecordedStep, number>();
  const path: RecordedStep[] = [];
  return steps.flatMap((step) => {
    depths.set(step, step.parent ? depths.get(step.parent)! + 1 : 0);
    const entered = [step];
    for (let above = step.parent; above && path[depths.get(above)!] !== above; above = above.parent)
      entered.unshift(above);
    return entered.map((each) => {
      const depth = depths.get(each)!;
      path.splice(depth, Infinity, each);
      return { step: each, depth, text: each === step ? each.text : `Resume: ${each.text}` };
    });
  });
}

/** Leaves out each routine creation of a bean that has no step of interest below it. */
function withoutRoutine(steps: readonly RecordedStep[], isRoutine: (step: RecordedStep) => boolean): RecordedStep[] {
  const kept = new Set<RecordedStep | undefined>();
  // A step comes after its parent, so going backwards reaches the children first.
  for (const step of steps.toReversed()) {
    if (kept.has(step) || !step.isCreation || !isRoutine(step)) kept.add(step).add(step.parent);
  }
  return steps.filter((step) => kept.has(step));
}
