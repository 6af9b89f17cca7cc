import type { DependencyContainer } from 'tsyringe';
import { promised } from '../awaitable.js';
import type { BeanDefinition, Blueprint } from '../beans/bean-definition.js';
import { BeanFactory } from '../beans/bean-factory.js';
import { BeanPostProcessor } from '../beans/bean-post-processor.js';
import { BeanRegistry } from '../beans/bean-registry.js';
import { classOf, token, type BeanType } from '../beans/bean-type.js';
import { ObjectProvider } from '../beans/object-provider.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { contextClosed } from '../errors/creation-failures.js';
import { HaricotError } from '../errors/haricot-error.js';
import type { Logger } from '../logging/logger.js';
import type { Logging } from '../logging/logging.js';
import { Environment } from '../properties/environment.js';
import { defineBean } from './define-bean.js';
import { DefinitionReader, type ReadingRules } from './definition-reader.js';
import { ApplicationEventPublisher, ApplicationReadyEvent, ContextClosedEvent, EventMulticaster } from './events.js';
import { Lifecycle, type SmartInitializingSingleton } from './lifecycle.js';
import type { Source } from './source.js';

/** A running app: its beans, and why it has them. `run` resolves to it, and it is a bean itself. */
export class ApplicationContext {
  readonly environment: Environment;
  /** Every decision that a condition made, with its reason. */
  readonly conditions: ConditionReport;
  readonly #factory: BeanFactory;
  readonly #logger: Logger;
  readonly #events = new EventMulticaster();
  readonly #singletonsByType = new Map<BeanType, unknown>();
  readonly #running: Lifecycle[] = [];
  #state: 'making beans' | 'open' | 'closed' = 'making beans';
  /** Two beans may expose one object, which must be called back once. */
  readonly #calledBack = new Set<object>();
  #startUp: 'under way' | 'cancelled' | 'over' = 'under way';
  #closing: Promise<void> | undefined;
  #onClosed = (): void => {};
  /** Resolves once the context has closed, whoever closed it. */
  readonly closed = new Promise<void>((resolve) => (this.#onClosed = resolve));

  /** @internal Reads the definitions. No bean is made before `refresh`. */
  constructor(sources: readonly Source[], environment: Environment, logging: Logging, rules: ReadingRules) {
    const builtIn = (type: BeanType, name: string, bean: unknown): Source =>
      defineBean(type, () => bean, { name, destroyMethod: false });
    const registry = new BeanRegistry();
    this.environment = environment;
    this.conditions = new DefinitionReader(registry, environment, rules).read([
      builtIn(ApplicationContext, 'applicationContext', this),
      builtIn(Environment, 'environment', environment),
      builtIn(ApplicationEventPublisher, 'applicationEventPublisher', this.#events),
      ...sources,
    ]);
    this.#factory = new BeanFactory(registry, this.conditions, environment, logging);
    this.#logger = logging.logger('haricot');
  }

  /** The warnings logged so far in this start, whatever the log level. Empty once the app has started. */
  get startupWarnings(): readonly { readonly logger: string; readonly message: string }[] {
    return this.#factory.logging.startupWarnings ?? [];
  }

  /** A tsyringe container that resolves this context's beans, by class and by name. */
  get container(): DependencyContainer {
    return this.#factory.container;
  }

  /**
   * The only bean of a type, else the primary one; or the one with this name or qualifier.
   * A lazy or prototype bean whose making is async needs `resolveBean`.
   */
  getBean<T>(type: BeanType<T>, qualifier?: string): T;
  getBean(name: string): unknown;
  getBean(wanted: BeanType | string, qualifier?: string): unknown {
    const known = qualifier === undefined ? this.#singletonsByType.get(wanted as BeanType) : undefined;
    if (known !== undefined) return known;
    const blueprint = this.#choose(wanted, qualifier);
    const bean = this.#factory.obtainNow(blueprint);
    // While beans are being made, a look-up must reach the factory, which notes who uses whom.
    if (this.#state === 'open' && blueprint.scope === 'singleton' && qualifier === undefined) {
      this.#singletonsByType.set(wanted as BeanType, bean);
    }
    return bean;
  }

  /** As `getBean`, and waits if the bean must be made first. */
  resolveBean<T>(type: BeanType<T>, qualifier?: string): Promise<T>;
  resolveBean(name: string): Promise<unknown>;
  async resolveBean(wanted: BeanType | string, qualifier?: string): Promise<unknown> {
    return await this.#factory.obtain(this.#choose(wanted, qualifier));
  }

  /** For a type of which there may be no bean, or several. */
  getBeanProvider<T>(type: BeanType<T>): ObjectProvider<T> {
    return new ObjectProvider(type, { factory: this.#factory, consumer: undefined, position: 'getBeanProvider' });
  }

  /** Whether there is a bean of this name or type. */
  containsBean(wanted: BeanType | string): boolean {
    const { registry } = this.#factory;
    return (typeof wanted === 'string' ? registry.named(wanted) : registry.ofType(wanted)).length > 0;
  }

  /** Every bean, made or not, in the order of declaration. */
  get beanDefinitions(): readonly BeanDefinition[] {
    return this.#factory.registry.all;
  }

  /** The singleton of a definition, if it has been made. This never makes one. */
  getSingleton(definition: BeanDefinition): unknown {
    return (definition as Blueprint).singleton;
  }

  /** @internal The beans that a bean was given, or has asked a provider for. */
  usesOf(blueprint: Blueprint): Blueprint[] {
    return [...(blueprint.uses ?? []), ...(this.#factory.destroyer.lateUses.get(blueprint) ?? [])];
  }

  /**
   * Gives an object that is no bean a bean's lifecycle: `@Autowired` methods, post-processors, `@PostConstruct`,
   * `afterSingletonsInstantiated` and `@PreDestroy`. Resolves to the object, or to what a post-processor made of it.
   */
  async initializeBean<T extends object>(object: T): Promise<T> {
    if (this.#factory.destroyer.manages(object)) return object;
    const blueprint = this.#factory.external(classOf(object) ?? token('object'), () => object);
    const bean = (await this.#factory.obtain(blueprint)) as T;
    if (this.#state === 'open') await this.#announce(blueprint);
    return bean;
  }

  /**
   * Stops what runs, then closes each bean before those that it uses. It is safe to call twice, and never rejects.
   * During start-up it resolves at once, as start-up may be waiting for its caller: the start then fails, and closes.
   */
  close(): Promise<void> {
    // Deferred, so that a listener that calls this again finds the closing under way.
    if (this.#startUp === 'over') return (this.#closing ??= Promise.resolve().then(() => this.#close()));
    this.#startUp = 'cancelled';
    return Promise.resolve();
  }

  /** @internal Closes a context whose start has failed, or will not be finished. */
  abandon(): Promise<void> {
    this.#startUp = 'over';
    return this.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal Makes the singletons: post-processors, then configurations, then the rest. */
  async refresh(): Promise<void> {
    const { registry, creator } = this.#factory;
    const eager = registry.all.filter((bean) => bean.scope === 'singleton' && !bean.lazy);
    await creator.batch(async () => {
      this.#factory.postProcessors = await this.getBeanProvider(BeanPostProcessor).getAll();
      for (const isConfiguration of [true, false]) {
        for (const blueprint of eager) {
          const bean = blueprint.isConfiguration === isConfiguration && creator.obtain(blueprint);
          if (bean instanceof Promise) await bean;
          this.#assertNotCancelled();
        }
      }
    });

    const announced = new Set<Blueprint>();
    // This also reaches the singletons that a callback makes on the way.
    for (const blueprint of creator.singletons) {
      if (blueprint.lazy) announced.add(blueprint);
      const callback = this.#announce(blueprint);
      if (callback instanceof Promise) await callback;
    }
    for (const blueprint of registry.all) {
      if (blueprint.lazy && !announced.has(blueprint)) this.#events.subscribe(blueprint, this.#factory);
    }
    this.#state = 'open';
    await this.#events.deliverEarlyEvents();
  }

  /** @internal */
  async start(): Promise<void> {
    for (const bean of new Set(await this.getBeanProvider(Lifecycle).getAll())) {
      this.#assertNotCancelled();
      await bean.start();
      this.#running.push(bean);
    }
    this.#assertNotCancelled();
    this.#startUp = 'over';
    this.#factory.logging.startupWarnings = undefined;
    await this.#events.publishEvent(new ApplicationReadyEvent());
  }

  #assertNotCancelled(): void {
    if (this.#startUp !== 'cancelled') return;
    throw new HaricotError('CONTEXT_CLOSED', 'the context was closed while it was starting', {
      action: 'To end an app once its work is done, close the context in a listener for ApplicationReadyEvent.',
    });
  }

  #announce(blueprint: Blueprint): unknown {
    if (!blueprint.hasCallbacks) return undefined;
    this.#events.subscribe(blueprint, this.#factory);
    const bean = blueprint.instance as Partial<SmartInitializingSingleton>;
    if (!bean.afterSingletonsInstantiated || this.#calledBack.has(bean)) return undefined;
    this.#calledBack.add(bean);
    return promised(bean.afterSingletonsInstantiated());
  }

  #choose(wanted: BeanType | string, qualifier: string | undefined): Blueprint {
    if (this.#state === 'closed') throw contextClosed();
    return typeof wanted === 'string'
      ? this.#factory.chooseNamed(wanted)
      : this.#factory.choose(wanted, undefined, qualifier);
  }

  async #close(): Promise<void> {
    const attempt = async (what: string, step: () => unknown): Promise<void> => {
      try {
        await step();
      } catch (error) {
        this.#logger.error(`${what} failed while the context was closing`, error);
      }
    };
    await attempt('A listener', () => this.#events.publishEvent(new ContextClosedEvent()));
    for (const bean of this.#running.toReversed()) await attempt(`${bean.constructor.name}.stop`, () => bean.stop());
    await this.#factory.close(this.#logger);
    this.#state = 'closed';
    this.#singletonsByType.clear();
    this.#onClosed();
  }
}
