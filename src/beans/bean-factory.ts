import type { DependencyContainer } from 'tsyringe';
import { declarationsOfInstance, type Declaration, type Members } from '../annotations/declarations.js';
import { Dependency, type Injectable } from '../annotations/dependency.js';
import { promised } from '../awaitable.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanRegistry } from '../definitions/bean-registry.js';
import { fieldDependency, methodParameters } from '../definitions/parameters.js';
import { contextClosed, emptyBean } from '../errors/creation-failures.js';
import { missingMember } from '../errors/declaration-failures.js';
import type { Logger } from '../logging/logger.js';
import type { Logging } from '../logging/logging.js';
import type { Environment } from '../properties/environment.js';
import { BeanCreator, type CreationObserver, type Steps } from './bean-creator.js';
import { interceptBeanMethod } from './bean-methods.js';
import { BeanResolver } from './bean-resolver.js';
import { DependencyGraph } from './dependency-graph.js';
import { destroySingletons } from './destroy-singletons.js';
import { lazyProxy } from './lazy-proxy.js';
import type { BeanPostProcessor } from './lifecycle.js';
import { ObjectProvider } from './object-provider.js';
import { Singletons } from './singletons.js';
import { ignoredCallbackWarnings } from './spring-callbacks.js';
import { StallDetector } from './stall-detector.js';

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Turns definitions into beans. `create` is the life of one bean, from its dependencies to its post-processors. */
export class BeanFactory {
  postProcessors: readonly BeanPostProcessor[] = [];
  readonly singletons = new Singletons();
  readonly graph = new DependencyGraph();
  readonly stalls: StallDetector;
  readonly creator: BeanCreator;
  readonly beans: BeanResolver;
  private readonly logger: Logger;
  /** Two beans may return one object, whose callbacks must run once. */
  private readonly initialized = new WeakSet<object>();
  /** A prototype is checked for Spring's callbacks only the first time. */
  private readonly checked = new WeakSet<object>();
  private child: DependencyContainer | undefined;
  private closed = false;

  constructor(
    registry: BeanRegistry,
    report: ConditionReport,
    readonly environment: Environment,
    readonly logging: Logging,
    observer?: CreationObserver,
  ) {
    this.logger = logging.logger('haricot');
    this.stalls = new StallDetector(this.logger);
    this.creator = new BeanCreator(
      (definition) => this.create(definition),
      this.singletons,
      this.graph,
      this.stalls,
      observer,
    );
    this.beans = new BeanResolver(registry, report, this.singletons, this.graph, this.creator);
  }

  get container(): DependencyContainer {
    return (this.child ??= this.beans.createContainer());
  }

  /** Closes the singletons, also those created meanwhile. After that it creates none, as nothing would close it. */
  async close(): Promise<void> {
    await this.creator.idle();
    while (this.singletons.open.size > 0) {
      await destroySingletons(this.singletons, this.graph, this.logger);
      await this.creator.idle();
    }
    this.closed = true;
  }

  private *create(definition: BeanDefinition): Steps {
    if (this.closed && definition.scope === 'singleton') throw contextClosed();
    for (const other of definition.dependsOn) {
      const point = { consumer: definition, position: '@DependsOn' };
      yield typeof other === 'string' ? this.beans.chooseNamed(other, point) : this.beans.choose(other, point);
    }
    const configuration = definition.configuration && !definition.isStatic ? yield definition.configuration : undefined;
    const args = yield* this.resolveAll(definition.parameters, definition);

    const created = yield* awaited(definition.instantiate(args, configuration));
    if (created === undefined || created === null) throw emptyBean(definition);
    const instance = created as Instance;
    const members = this.prepare(Object(instance) as object, definition);

    if (members) yield* this.autowire(instance, members, definition);
    const bean = yield* this.postProcess('Before', instance, definition);
    for (const [key, { callback }] of members ?? []) {
      if (callback === 'post-construct') yield* awaited(promised(instance[key]!()));
    }
    if (definition.scope === 'singleton') this.singletons.open.set(definition, instance);
    return yield* this.postProcess('After', bean, definition);
  }

  /** Applies what the object's class declares. Returns its decorated members, unless they have been handled before. */
  private prepare(instance: object, definition: BeanDefinition): Members | undefined {
    const { order, members } = declarationsOfInstance(instance);
    if (order !== undefined && definition.order === undefined) this.beans.classOrders.set(definition, order);
    if (this.initialized.has(instance)) return undefined;
    this.initialized.add(instance);

    if (!this.checked.has(definition)) {
      for (const warning of ignoredCallbackWarnings(instance, definition)) this.logger.warn(warning);
      if (definition.scope === 'prototype') this.checked.add(definition);
    }
    for (const [key, { role, name = String(key) }] of members ?? []) {
      if (role !== 'bean') continue;
      const bean = this.beans.registry
        .declared(name)
        .find((each) => each.configuration === definition && each.method === key && !each.isStatic);
      if (bean) interceptBeanMethod(instance, bean, this.creator, this.logger);
    }
    return members;
  }

  /** Sets the `@Value` and `@Autowired` fields, and then calls the `@Autowired` methods. */
  private *autowire(instance: Instance, members: Members, consumer: BeanDefinition): Steps<void> {
    const labelOf = (key: string | symbol): string => `${instance.constructor.name}.${String(key)}`;
    const methods = new Map<string | symbol, Declaration>();
    for (const [key, member] of members) {
      if (!member.value && member.callback !== 'autowired') continue;
      if (!member.value && !member.field && typeof instance[key] === 'function') {
        methods.set(key, member);
        continue;
      }
      if (member.expectsField && !(key in instance)) throw missingMember(labelOf(key));
      const reflected: unknown = Reflect.getMetadata('design:type', instance, key);
      const wanted =
        member.value?.(reflected) ?? fieldDependency({ label: labelOf(key), code: consumer.code }, member, reflected);
      const value = yield* this.resolve(wanted, consumer, `field ${String(key)}`);
      if (value !== undefined) instance[key] = value as never;
    }
    for (const [key, member] of methods) {
      const parameters = methodParameters({ label: labelOf(key), code: instance[key]! }, instance, key, member);
      const args = yield* this.resolveAll(parameters, consumer, String(key));
      yield* awaited(promised(instance[key]!(...args)));
    }
  }

  private *postProcess(phase: 'Before' | 'After', bean: unknown, { name }: BeanDefinition): Steps {
    for (const processor of this.postProcessors) {
      bean = (yield* awaited(processor[`postProcess${phase}Initialization`]?.(bean, name))) ?? bean;
    }
    return bean;
  }

  private *resolveAll(parameters: readonly Injectable[], consumer: BeanDefinition, method?: string): Steps<unknown[]> {
    const values: unknown[] = [];
    for (const [index, wanted] of parameters.entries()) {
      values.push(yield* this.resolve(wanted, consumer, method ? `parameter ${index + 1} of ${method}` : index));
    }
    return values;
  }

  private *resolve(wanted: Injectable, consumer: BeanDefinition, position: number | string): Steps {
    const { beans } = this;
    const point = { factory: this, consumer, position };
    if (!(wanted instanceof Dependency)) return yield beans.choose(wanted, point);
    const how = wanted.resolve;
    switch (how.kind) {
      case 'required':
        return yield beans.choose(how.type, point, how.qualifier);
      case 'optional': {
        const definition = beans.chooseIfAvailable(how.type, point, how.qualifier);
        return definition && (yield definition);
      }
      case 'list': {
        const list = new Map<BeanDefinition, unknown>();
        for (const definition of beans.candidates(how.type, consumer)) list.set(definition, yield definition);
        return beans.inOrder(list, how.type, consumer);
      }
      case 'provider':
        return new ObjectProvider(how.type, beans, point);
      case 'lazy': {
        const definition = beans.choose(how.type(), point);
        // Its first use may be in a `@PreDestroy` method, when the order of closing is already fixed.
        this.graph.addLateUse(consumer, definition);
        return lazyProxy(definition.type, () => beans.obtainNow(definition) as object);
      }
      case 'computed':
        if (how.after) for (const definition of beans.registry.declared(how.after)) yield definition;
        return how.compute(point);
    }
  }
}

function* awaited(result: unknown): Steps {
  return result instanceof Promise ? yield result : result;
}
