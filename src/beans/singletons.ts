import type { BeanDefinition } from '../definitions/bean-definition.js';

/** The singletons of one context, each under its definition. */
export class Singletons {
  /** In the order in which they were finished. */
  readonly created = new Map<BeanDefinition, unknown>();
  /** The objects that are still to be closed, as they were before a post-processor could replace them. */
  readonly open = new Map<BeanDefinition, object>();

  add(definition: BeanDefinition, bean: unknown): void {
    this.created.set(definition, bean);
  }

  get(definition: BeanDefinition): unknown {
    return this.created.get(definition);
  }
}
