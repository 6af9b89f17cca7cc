import type { DependencyContainer, InjectionToken } from 'tsyringe';
import { membersOf, type Members } from '../annotations/declarations.js';
import { promised } from '../awaitable.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { ambiguousBean, asyncBean, contextClosed, emptyBean, missingBean } from '../errors/creation-failures.js';
import { undefinedType } from '../errors/declaration-failures.js';
import type { Logger } from '../logging/logger.js';
import type { Logging } from '../logging/logging.js';
import type { Environment } from '../properties/environment.js';
import { recordUse, type Blueprint } from './bean-definition.js';
import type { BeanPostProcessor } from './bean-post-processor.js';
import { theOne, type BeanRegistry } from './bean-registry.js';
import { classOf, isBeanType, peek, type BeanType } from './bean-type.js';
import { blueprintOf } from './blueprints.js';
import { Creator, type Recipe } from './creator.js';
import { Dependency, type Injectable, type InjectionPoint } from './dependency.js';
import { Destroyer } from './destroyer.js';
import { methodParameters } from './parameters.js';
import { childContainer, isInTsyringe } from './tsyringe.js';

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Chooses among a context's blueprints, and knows the steps that turn one into a bean. */
export class BeanFactory {
  postProcessors: readonly BeanPostProcessor[] = [];
  readonly destroyer = new Destroyer();
  readonly creator = new Creator((blueprint) => this.create(blueprint));
  /** Two beans may return one object, whose callbacks must run once. */
  private readonly initialized = new WeakSet<object>();
  private child: DependencyContainer | undefined;
  private closed = false;

  constructor(
    readonly registry: BeanRegistry,
    readonly report: ConditionReport,
    readonly environment: Environment,
    readonly logging: Logging,
  ) {}

  get container(): DependencyContainer {
    return (this.child ??= childContainer(this));
  }

  choose(type: BeanType, point?: InjectionPoint, qualifier?: string): Blueprint {
    const chosen = this.chooseIfAvailable(type, point, qualifier);
    if (chosen) return chosen;
    if (!isBeanType(type)) throw undefinedType(point?.consumer, 'a wanted type');
    throw missingBean(type, qualifier, point, this.registry, this.report);
  }

  chooseIfAvailable(type: BeanType, point?: InjectionPoint, qualifier?: string): Blueprint | undefined {
    let candidates = this.registry.candidates(type, point?.consumer);
    if (qualifier !== undefined) {
      candidates = candidates.filter(
        (bean) => bean.name === qualifier || bean.declaration.qualifiers?.includes(qualifier),
      );
    } else if (candidates.length === 0 && isInTsyringe(type)) {
      return this.external(type, () => this.container.resolve(type as InjectionToken), 'prototype');
    }
    const chosen = theOne(candidates);
    if (!chosen && candidates.length > 0) throw ambiguousBean(type.name, candidates, point);
    return chosen;
  }

  chooseNamed(name: string, point?: InjectionPoint): Blueprint {
    const candidates = this.registry.named(name);
    if (candidates.length === 0) throw missingBean(undefined, name, point, this.registry, this.report);
    const chosen = theOne(candidates);
    if (!chosen) throw ambiguousBean(undefined, candidates, point);
    return chosen;
  }

  /** The bean, or a promise of it. */
  obtain(blueprint: Blueprint, consumer?: Blueprint): unknown {
    if (consumer) this.destroyer.recordLateUse(consumer, blueprint);
    return this.creator.obtain(blueprint);
  }

  obtainNow(blueprint: Blueprint): unknown {
    const bean = this.obtain(blueprint);
    if (!(bean instanceof Promise)) return bean;
    bean.catch(() => {}); // whoever awaits this bean next meets the failure again
    throw asyncBean(blueprint);
  }

  /** A blueprint, not registered, for something that the container does not construct. */
  external(type: BeanType, supply: () => unknown, scope: Blueprint['scope'] = 'singleton'): Blueprint {
    const { name } = type;
    const code = typeof type === 'function' ? type : supply;
    const making = { name, type, label: name, code, owner: undefined, parameters: [], instantiate: supply };
    return blueprintOf(making, { scope, destroyMethod: false }, false);
  }

  /** Closes the singletons, also those that are made meanwhile. After that it makes none, as nothing would close it. */
  async close(logger: Logger): Promise<void> {
    await this.creator.idle();
    while (!this.destroyer.isEmpty) {
      await this.destroyer.destroyAll(logger);
      await this.creator.idle();
    }
    this.closed = true;
  }

  private *create(blueprint: Blueprint): Recipe {
    if (this.closed && blueprint.scope === 'singleton') throw contextClosed();
    const { making, declaration } = blueprint;
    if (declaration.dependsOn) yield* this.makeFirst(declaration.dependsOn, blueprint);
    const owner = making.owner && (yield making.owner);
    const args = this.argumentsAtHand(blueprint) ?? (yield* this.resolveAll(making.parameters, blueprint));

    let bean = making.instantiate(args, owner);
    if (bean instanceof Promise) bean = yield bean;
    if (bean === undefined || bean === null) throw emptyBean(blueprint);

    const instance = bean as Instance;
    const type = classOf(instance);
    let members = type && membersOf(type);
    if (members && this.initialized.has(instance)) members = undefined;
    blueprint.hasCallbacks = !!members || peek(Object(instance) as object, 'afterSingletonsInstantiated') !== undefined;
    if (members) yield* this.inject(instance, members, blueprint);
    if (this.postProcessors.length > 0) bean = yield* this.process('Before', bean, blueprint);
    if (members) yield* this.postConstruct(instance, members);
    if (blueprint.scope === 'singleton') this.destroyer.register(blueprint, instance);
    return this.postProcessors.length > 0 ? yield* this.process('After', bean, blueprint) : bean;
  }

  /** The usual case needs no step: each parameter is the only bean of its type, and that is made already. */
  private argumentsAtHand(consumer: Blueprint): unknown[] | undefined {
    const { parameters } = consumer.making;
    const args = new Array<unknown>(parameters.length);
    const uses = new Array<Blueprint>(parameters.length);
    for (let index = 0; index < parameters.length; index++) {
      const used = this.registry.only(parameters[index] as BeanType);
      if (used?.singleton === undefined) return undefined;
      args[index] = used.singleton;
      uses[index] = used;
    }
    if (consumer.uses) uses.forEach((used) => recordUse(consumer, used));
    else consumer.uses = uses;
    return args;
  }

  private *makeFirst(others: readonly (BeanType | string)[], consumer: Blueprint): Recipe<void> {
    const point = { factory: this, consumer, position: '@DependsOn' };
    for (const other of others)
      yield typeof other === 'string' ? this.chooseNamed(other, point) : this.choose(other, point);
  }

  private *resolveAll(injectables: readonly Injectable[], consumer: Blueprint, member?: string): Recipe<unknown[]> {
    const values = new Array<unknown>(injectables.length);
    for (let index = 0; index < values.length; index++) {
      const wanted = injectables[index]!;
      const point = { factory: this, consumer, position: member ? `parameter ${index + 1} of ${member}` : index };
      const isDependency = typeof wanted !== 'function' && wanted instanceof Dependency;
      values[index] = isDependency ? yield* wanted.resolve(point) : yield this.choose(wanted, point);
    }
    return values;
  }

  private *inject(instance: Instance, members: Members, consumer: Blueprint): Recipe<void> {
    this.initialized.add(instance);
    for (const [key, { value }] of members) {
      if (!value) continue;
      const wanted = value(Reflect.getMetadata('design:type', instance, key)) as Dependency<never>;
      instance[key] = yield* wanted.resolve({ factory: this, consumer, position: `field ${String(key)}` });
    }
    for (const [key, member] of members) {
      if (member.callback !== 'autowired') continue;
      const site = { label: `${instance.constructor.name}.${String(key)}`, code: instance[key]! };
      const args = yield* this.resolveAll(methodParameters(site, instance, key, member), consumer, String(key));
      yield* awaited(promised(instance[key]!(...args)));
    }
  }

  private *postConstruct(instance: Instance, members: Members): Recipe<void> {
    for (const [key, { callback }] of members) {
      if (callback === 'post-construct') yield* awaited(promised(instance[key]!()));
    }
  }

  private *process(phase: 'Before' | 'After', bean: unknown, { name }: Blueprint): Recipe {
    for (const processor of this.postProcessors) {
      bean = (yield* awaited(processor[`postProcess${phase}Initialization`]?.(bean, name))) ?? bean;
    }
    return bean;
  }
}

function* awaited(result: unknown): Recipe {
  return result instanceof Promise ? yield result : result;
}
