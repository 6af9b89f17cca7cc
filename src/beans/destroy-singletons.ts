import { declarationsOfInstance } from '../annotations/declarations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { Logger } from '../logging/logger.js';
import type { DependencyGraph } from './dependency-graph.js';
import type { Singletons } from './singletons.js';

type Instance = Record<string | symbol, (() => unknown) | undefined>;

/** Closes each open singleton once, before the beans that it uses. A failure is logged, and does not stop the rest. */
export async function destroySingletons({ open }: Singletons, graph: DependencyGraph, logger: Logger): Promise<void> {
  // An object that two beans expose closes in the place of the first, which is after the users of both.
  const owners = new Map<object, BeanDefinition>();
  for (const definition of graph.dependenciesFirst(open.keys())) {
    const instance = open.get(definition);
    if (instance && !owners.has(instance)) owners.set(instance, definition);
  }
  open.clear();
  for (const [instance, definition] of [...owners].reverse()) {
    for (const method of destroyMethods(instance, definition)) {
      try {
        await (instance as Instance)[method]!();
      } catch (error) {
        logger.error(`The bean ${definition.label} failed to close`, error);
      }
    }
  }
}

/** The `@PreDestroy` methods and the named `destroyMethod`; without either, the first usual way to close. */
export function destroyMethods(instance: object, { destroyMethod }: BeanDefinition): (string | symbol)[] {
  const { members } = declarationsOfInstance(instance);
  const methods = [...(members ?? [])].filter(([, { callback }]) => callback === 'pre-destroy').map(([key]) => key);
  if (destroyMethod && !methods.includes(destroyMethod)) methods.push(destroyMethod);
  if (methods.length > 0 || destroyMethod === false) return methods;
  const isCloser = (key: string | symbol): boolean =>
    typeof (instance as Instance)[key] === 'function' && members?.get(key)?.role !== 'bean';
  return [Symbol.asyncDispose, Symbol.dispose, 'close'].filter(isCloser).slice(0, 1);
}
