import type { InjectionToken } from 'tsyringe';
import { isBeanType, token, type BeanType } from '../annotations/bean-type.js';
import { computed } from '../annotations/dependency.js';
import tsyringe from '../packages/tsyringe-loader.cjs';
import type { BeanDefinition } from './bean-definition.js';
import { externalDefinition } from './read-definition.js';

/** tsyringe has no public way to list its registrations, and a subclass can only be found by listing them. */
interface RootContainer {
  readonly _registry: { entries(): Iterable<[unknown, object[]]> };
}

/** What the app has registered in tsyringe's root container, as bean definitions. */
export class TsyringeRegistrations {
  private readonly definitions = new WeakMap<object, BeanDefinition>();

  /** Those that are registered under this very type, else those under its subtypes. */
  ofType(type: BeanType): BeanDefinition[] {
    const matches = this.all().filter(({ types }) => types.includes(type));
    const exact = matches.filter((definition) => definition.type === type);
    return exact.length > 0 ? exact : matches;
  }

  /** Those that are registered under this string. */
  named(name: string): BeanDefinition[] {
    return this.all().filter((definition) => definition.qualifiers.includes(name));
  }

  /** Read on each call, because an app may register more while it starts. */
  private all(): BeanDefinition[] {
    if (!tsyringe.mayBeLoaded()) return [];
    const root = tsyringe.rootContainer() as unknown as RootContainer;
    return [...root._registry.entries()].flatMap(([key, registrations]) =>
      registrations.flatMap((registration, index) => {
        if (typeof key !== 'string' && !isBeanType(key)) return [];
        if (!this.definitions.has(registration))
          this.definitions.set(registration, definitionOf(key, index, registrations.length));
        return this.definitions.get(registration)!;
      }),
    );
  }
}

/** It is a prototype, so that tsyringe's own lifecycle decides what is shared. As in tsyringe, the last one wins. */
function definitionOf(key: BeanType | string, index: number, count: number): BeanDefinition {
  const type = typeof key === 'string' ? token(key) : key;
  const isLast = index === count - 1;
  const resolved = computed([], ({ factory }): unknown =>
    isLast
      ? factory.container.resolve(key as InjectionToken)
      : factory.container.resolveAll(key as InjectionToken)[index],
  );
  const declaration = { primary: isLast && count > 1, qualifiers: typeof key === 'string' ? [key] : [] };
  return externalDefinition(
    type,
    resolved,
    { ...declaration, scope: 'prototype' },
    `${type.name} (registered in tsyringe)`,
  );
}
