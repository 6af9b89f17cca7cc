import 'reflect-metadata';
import { container, type InjectionToken } from 'tsyringe';
import type { BeanDefinition } from '../definitions/bean-definition.js';

/** The singletons of one context. They are held by a child of tsyringe's root container, each under its definition. */
export class Singletons {
  readonly container = container.createChildContainer();
  /** In the order in which they were finished. */
  readonly created = new Set<BeanDefinition>();
  /** The objects that are still to be closed, as they were before a post-processor could replace them. */
  readonly open = new Map<BeanDefinition, object>();

  add(definition: BeanDefinition, bean: unknown): void {
    this.container.registerInstance(definition as unknown as InjectionToken, bean);
    this.created.add(definition);
  }

  get(definition: BeanDefinition): unknown {
    return this.created.has(definition) ? this.container.resolve(definition as unknown as InjectionToken) : undefined;
  }
}
