import type { DependencyContainer, InjectionToken } from 'tsyringe';
import { isBeanType, type BeanType } from '../annotations/bean-type.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { byOrder, type BeanDefinition } from '../definitions/bean-definition.js';
import { theOne, type BeanRegistry } from '../definitions/bean-registry.js';
import { ambiguousBean, asyncBean, missingBean, type Requester } from '../errors/creation-failures.js';
import { undefinedType } from '../errors/declaration-failures.js';
import tsyringe from '../packages/tsyringe-loader.cjs';
import type { BeanCreator } from './bean-creator.js';
import type { DependencyGraph } from './dependency-graph.js';
import type { Singletons } from './singletons.js';

/** Chooses the definition for a type or a name, and obtains its bean. */
export class BeanResolver {
  /** The `@Order` of a bean's actual class, which is known only once the bean exists. */
  readonly classOrders = new Map<BeanDefinition, number>();

  constructor(
    readonly registry: BeanRegistry,
    private readonly report: ConditionReport,
    readonly singletons: Singletons,
    private readonly graph: DependencyGraph,
    private readonly creator: BeanCreator,
  ) {}

  /** What `consumer` may be given for a type, by `@Order`: never itself, so it can wrap another bean of its type. */
  candidates(type: BeanType, consumer?: BeanDefinition): BeanDefinition[] {
    return this.registry
      .find(type, consumer)
      .sort((a, b) => byOrder({ order: this.orderOf(a) }, { order: this.orderOf(b) }));
  }

  /** Sorts the candidates' beans again after their creation, when their classes are known. */
  inOrder<T>(beans: ReadonlyMap<BeanDefinition, T>, type: BeanType, consumer?: BeanDefinition): T[] {
    return this.candidates(type, consumer)
      .filter((each) => beans.has(each))
      .map((each) => beans.get(each)!);
  }

  orderOf(definition: BeanDefinition): number | undefined {
    return this.classOrders.get(definition) ?? definition.order;
  }

  choose(type: BeanType, point?: Requester, qualifier?: string): BeanDefinition {
    const chosen = this.chooseIfAvailable(type, point, qualifier);
    if (chosen) return chosen;
    if (!isBeanType(type)) throw undefinedType(point?.consumer, 'a wanted type');
    throw missingBean(type, qualifier, point, this.registry, this.report);
  }

  chooseIfAvailable(type: BeanType, point?: Requester, qualifier?: string): BeanDefinition | undefined {
    let candidates = this.candidates(type, point?.consumer);
    if (qualifier !== undefined)
      candidates = candidates.filter((bean) => bean.name === qualifier || bean.qualifiers.includes(qualifier));
    const chosen = theOne(candidates);
    if (!chosen && candidates.length > 0) throw ambiguousBean(type.name, candidates, point);
    return chosen;
  }

  chooseNamed(name: string, point?: Requester): BeanDefinition {
    const candidates = this.registry.find(name);
    if (candidates.length === 0) throw missingBean(undefined, name, point, this.registry, this.report);
    const chosen = theOne(candidates);
    if (!chosen) throw ambiguousBean(undefined, candidates, point);
    return chosen;
  }

  /** The bean, or a promise of it. */
  obtain(definition: BeanDefinition, consumer?: BeanDefinition): unknown {
    if (consumer) this.graph.addLateUse(consumer, definition);
    return this.creator.obtain(definition);
  }

  obtainNow(definition: BeanDefinition): unknown {
    const bean = this.obtain(definition);
    if (!(bean instanceof Promise)) return bean;
    bean.catch(() => {}); // whoever awaits this bean next gets the failure again
    throw asyncBean(definition);
  }

  /** A tsyringe container with every bean under its classes and its name. Resetting it cannot drop a singleton. */
  createContainer(): DependencyContainer {
    const container = tsyringe.rootContainer().createChildContainer();
    for (const definition of this.registry.all) {
      const provider = { useFactory: () => this.obtainNow(definition) };
      for (const key of [definition.name, ...definition.types]) container.register(key as InjectionToken, provider);
    }
    // Of several registrations tsyringe takes the last, where Haricot has a rule of choice.
    const resolve = container.resolve.bind(container);
    container.resolve = <T>(token: InjectionToken<T>, ...rest: []): T =>
      typeof token !== 'string' && this.registry.declared(token as BeanType).length > 1
        ? (this.obtainNow(this.choose(token as BeanType)) as T)
        : resolve(token, ...rest);
    return container;
  }
}
