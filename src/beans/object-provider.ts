import type { BeanType } from '../annotations/bean-type.js';
import { Dependency } from '../annotations/dependency.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { theOne } from '../definitions/bean-registry.js';
import type { Requester } from '../errors/creation-failures.js';
import type { BeanResolver } from './bean-resolver.js';

/** Injects an `ObjectProvider`, which creates nothing until it is asked. */
export function providerOf<T>(type: BeanType<T>): Dependency<ObjectProvider<T>> {
  return new Dependency([type], { kind: 'provider', type });
}

/** Finds beans of one type when it is asked, so that they may be missing, several, or created later. */
export class ObjectProvider<T> {
  readonly #type: BeanType<T>;
  readonly #beans: BeanResolver;
  readonly #point: Requester;

  /** @internal */
  constructor(type: BeanType<T>, beans: BeanResolver, point: Requester) {
    this.#beans = beans;
    this.#type = type;
    this.#point = point;
  }

  /** The candidates, by `@Order`. Reading this creates none of them. */
  get definitions(): readonly BeanDefinition[] {
    return this.#beans.candidates(this.#type, this.#point.consumer);
  }

  /** The only bean, else the primary one. Fails if there is none, or no way to choose. */
  async getObject(): Promise<T> {
    return this.#obtain(this.#beans.choose(this.#type, this.#point));
  }

  /** As `getObject`, but `undefined` where there is none. */
  async getIfAvailable(): Promise<T | undefined> {
    const definition = this.#beans.chooseIfAvailable(this.#type, this.#point);
    return definition && this.#obtain(definition);
  }

  /** As `getIfAvailable`, but also `undefined` where there is no way to choose. */
  async getIfUnique(): Promise<T | undefined> {
    const definition = theOne(this.definitions);
    return definition && this.#obtain(definition);
  }

  /** Every bean, by `@Order`. Once this has resolved, `definitions` has the same order. */
  async getAll(): Promise<T[]> {
    const beans = new Map<BeanDefinition, T>();
    for (const definition of this.definitions) beans.set(definition, await this.#obtain(definition));
    return this.#beans.inOrder(beans, this.#type, this.#point.consumer);
  }

  /** @internal The `@Order` of one of `definitions`. Once its bean is created, that of the bean's class counts too. */
  orderOf(definition: BeanDefinition): number | undefined {
    return this.#beans.orderOf(definition);
  }

  #obtain(definition: BeanDefinition): T | Promise<T> {
    return this.#beans.obtain(definition, this.#point.consumer) as T | Promise<T>;
  }
}
