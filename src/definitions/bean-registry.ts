import type { BeanType } from '../annotations/bean-type.js';
import type { BeanDefinition } from './bean-definition.js';
import { TsyringeRegistrations } from './tsyringe-registrations.js';

/** The one rule of choice: the only candidate, else the one that is `@Primary`, else none. */
export function theOne(candidates: readonly BeanDefinition[]): BeanDefinition | undefined {
  if (candidates.length <= 1) return candidates[0];
  const primaries = candidates.filter((candidate) => candidate.primary);
  return primaries.length === 1 ? primaries[0] : undefined;
}

/** Definitions by type and by name, in the order in which they were added. Names need not be unique. */
export class BeanRegistry {
  readonly all: BeanDefinition[] = [];
  private readonly index = new Map<BeanType | string, BeanDefinition[]>();
  private readonly tsyringe = new TsyringeRegistrations();

  add(definition: BeanDefinition): void {
    this.all.push(definition);
    for (const key of [definition.name, ...definition.types]) {
      const others = this.index.get(key);
      if (others) others.push(definition);
      else this.index.set(key, [definition]);
    }
  }

  /** The beans of a type or name that were declared to Haricot. */
  declared(wanted: BeanType | string): readonly BeanDefinition[] {
    return this.index.get(wanted) ?? [];
  }

  /** The declared beans other than `except` or, where there are none, what is registered in tsyringe. */
  find(wanted: BeanType | string, except?: BeanDefinition): BeanDefinition[] {
    const declared = this.declared(wanted).filter((definition) => definition !== except);
    if (declared.length > 0) return declared;
    const registered = typeof wanted === 'string' ? this.tsyringe.named(wanted) : this.tsyringe.ofType(wanted);
    return registered.filter((definition) => definition !== except);
  }
}
