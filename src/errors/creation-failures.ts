import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanRegistry } from '../definitions/bean-registry.js';
import type { BeanType } from '../annotations/bean-type.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { HaricotError, type FailureDetail } from './haricot-error.js';
import { describeSite } from './source-location.js';

/** The bean that asks for another, and where in its code: the index of a parameter, or words for another place. */
export interface Requester {
  readonly consumer: BeanDefinition | undefined;
  readonly position: number | string;
}

const LONGEST_LIST = 12;

/** Failures that already tell their path, so that the beans further up add nothing, each with the beans that failed. */
const traced = new WeakMap<HaricotError, readonly BeanDefinition[]>();

/** The bean in whose creation an error happened, or the beans of a cycle. */
export function failedBeans(error: unknown): readonly BeanDefinition[] {
  return traced.get(error as HaricotError) ?? [];
}

function neededBy(point: Requester | undefined): FailureDetail[] {
  if (!point?.consumer) return [];
  const position = typeof point.position === 'number' ? `parameter ${point.position + 1}` : point.position;
  return [['Needed by', `${describeSite(point.consumer)}, ${position}`]];
}

function abridged(definitions: readonly BeanDefinition[], describe: (definition: BeanDefinition) => string): string[] {
  const half = LONGEST_LIST / 2;
  if (definitions.length <= LONGEST_LIST) return definitions.map(describe);
  const gap = `(${definitions.length - LONGEST_LIST} more)`;
  return [...definitions.slice(0, half).map(describe), gap, ...definitions.slice(-half).map(describe)];
}

export function missingBean(
  type: BeanType | undefined,
  name: string | undefined,
  point: Requester | undefined,
  registry: BeanRegistry,
  report: ConditionReport,
): HaricotError {
  const fits = (bean: BeanDefinition): boolean => (type ? bean.types.includes(type) : bean.name === name);
  const namesake = (bean: BeanDefinition): boolean =>
    !fits(bean) && bean.types.some((each) => each.name === type?.name);
  const whyNot = (bean: BeanDefinition): string =>
    bean === point?.consumer ? 'it is the bean that asks' : `it is named "${bean.name}"`;
  const skipped = report.evaluations.filter(({ included, definition }) => !included && fits(definition));
  const considered = [
    ...abridged(registry.all.filter(fits), (bean) => `${bean.label}: ${whyNot(bean)}`),
    ...abridged(registry.all.filter(namesake), (bean) => `${describeSite(bean)}: another type of the same name`),
    ...skipped.map(({ definition, reason }) => `${definition.label}: skipped, ${reason}`),
  ];
  const wanted = [type && `of type ${type.name}`, name !== undefined && `named "${name}"`].filter(Boolean).join(' ');
  const declare = type
    ? `declare @Bean(${type.name}) in a configuration, or @Import a class of that type`
    : `declare a bean named "${name}"`;
  const fixes = [...new Set(skipped.flatMap(({ fix }) => fix ?? []))].join(', or ');
  const yourself = `declare ${type ? `@Bean(${type.name})` : `a bean named "${name}"`} yourself`;
  const advice =
    considered.length > 0 ? `Remove what ruled a candidate out, or ${declare}.` : `To provide one, ${declare}.`;
  return new HaricotError('NO_SUCH_BEAN', `no bean ${wanted}`, {
    details: [...neededBy(point), ...considered.map((text): FailureDetail => ['Considered', text])],
    action: fixes ? `${fixes.charAt(0).toUpperCase()}${fixes.slice(1)}, or ${yourself}.` : advice,
  });
}

export function ambiguousBean(
  typeName: string | undefined,
  candidates: readonly BeanDefinition[],
  point: Requester | undefined,
): HaricotError {
  const kind = typeName ? `of type ${typeName}` : `named "${candidates[0]!.name}"`;
  const lines = abridged(candidates, (bean) => describeSite(bean) + (bean.primary ? ', @Primary' : ''));
  return new HaricotError('NO_UNIQUE_BEAN', `one bean ${kind} is needed, and there are ${candidates.length}`, {
    details: [...neededBy(point), ...lines.map((text): FailureDetail => ['Candidates', text])],
    action: typeName
      ? `Mark exactly one of them @Primary, or ask for one by name: qualified(${typeName}, '${candidates[0]!.name}').`
      : 'Mark exactly one of them @Primary, or give them different names.',
  });
}

export function beanCycle(cycle: readonly BeanDefinition[]): HaricotError {
  const lines = abridged(cycle, describeSite).map((text, index) => `${index === 0 ? '┌─>' : '│  '} ${text} needs`);
  const method = cycle.find(
    (bean, index) => !bean.isStatic && bean.configuration === cycle[(index + 1) % cycle.length],
  );
  const useLazy = 'inject one of them as lazy(() => TheType) or providerOf(TheType), and use it after start-up.';
  const failure = new HaricotError('BEAN_CYCLE', 'some beans need each other', {
    details: [['Cycle', [...lines, '└───┘'].join('\n')]],
    action: method
      ? `Make the method ${method.label} static, so that it does not need its configuration. Or\n${useLazy}`
      : `To break the cycle, ${useLazy}`,
  });
  traced.set(failure, cycle);
  return failure;
}

export function emptyBean(definition: BeanDefinition): HaricotError {
  return new HaricotError('EMPTY_BEAN', `${definition.label} returned nothing`, {
    action: 'Return the bean. If it should exist only sometimes, put a condition such as @ConditionalOnProperty on it.',
  });
}

export function asyncBean(definition: BeanDefinition): HaricotError {
  return new HaricotError('ASYNC_BEAN', `the bean ${definition.label} is not created yet, and its creation is async`, {
    details: [['Declared at', describeSite(definition)]],
    action: `Use \`await context.resolveBean(${definition.type.name})\`, or inject providerOf(${definition.type.name}).`,
  });
}

export function contextClosed(): HaricotError {
  return new HaricotError('CONTEXT_CLOSED', 'the context is closed', { action: 'Ask for beans before closing it.' });
}

/** Adds to a failure the bean in whose creation it happened, and the path that led there. */
export function whileCreating(error: unknown, pathToBean: () => readonly BeanDefinition[]): HaricotError {
  if (error instanceof HaricotError && traced.has(error)) return error;
  const path = pathToBean();
  const bean = path.at(-1)!;
  const known = error instanceof HaricotError ? error : undefined;
  const details = [...(known?.details ?? [])];
  if (!details.some(([label]) => label === 'Needed by')) details.push(['In the bean', describeSite(bean)]);
  if (path.length > 1) details.push(['Path', abridged(path, ({ label }) => label).join(' -> ')]);
  const failure = known
    ? new HaricotError(known.code, known.description, { action: known.action, details, cause: known.cause })
    : new HaricotError('BEAN_CREATION_FAILED', `the bean ${bean.label} could not be created`, {
        details: [...details, ['Cause', String(error)]],
        action: 'Fix the cause. It was thrown by the code of that bean.',
        cause: error,
      });
  traced.set(failure, [bean]);
  return failure;
}

export function asyncBeanMethod(definition: BeanDefinition): HaricotError {
  return new HaricotError(
    'ASYNC_BEAN',
    `a call to ${definition.label}() cannot return its bean, whose creation is async`,
    {
      details: [['Declared at', describeSite(definition)]],
      action: `Take the bean as a parameter, with inject: [${definition.type.name}], or make the method async and await it.`,
    },
  );
}

export function neverSettled(waiting: readonly BeanDefinition[]): HaricotError {
  return new HaricotError(
    'BEAN_CREATION_FAILED',
    `the bean ${waiting.at(-1)!.label} waits for a promise that never settles`,
    {
      details: abridged(waiting, describeSite).map((text): FailureDetail => ['Waiting', text]),
      action:
        'The process has nothing left to do that could settle it. Resolve or reject it on every path, also on errors.',
    },
  );
}
