import type { DependencyContainer } from 'tsyringe';
import { promised } from '../awaitable.js';
import { defineBean } from '../annotations/bean.js';
import { classOf, token, type BeanType } from '../annotations/bean-type.js';
import { computed } from '../annotations/dependency.js';
import { BeanFactory } from '../beans/bean-factory.js';
import type { BeanResolver } from '../beans/bean-resolver.js';
import { BeanPostProcessor, Lifecycle, type SmartInitializingSingleton } from '../beans/lifecycle.js';
import { ObjectProvider } from '../beans/object-provider.js';
import { selectBeans, type SelectionRules } from '../conditions/select-beans.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { externalDefinition } from '../definitions/read-definition.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { contextClosed } from '../errors/creation-failures.js';
import { HaricotError } from '../errors/haricot-error.js';
import type { Logger } from '../logging/logger.js';
import type { Logging } from '../logging/logging.js';
import { Environment } from '../properties/environment.js';
import { ApplicationEventPublisher, ApplicationReadyEvent, ContextClosedEvent, EventMulticaster } from './events.js';
import type { StartObserver, StepRecorder } from './step-recorder.js';
import type { Source } from '../annotations/source.js';

/** A running app: its beans, and why it has them. `run` resolves to it, and it is a bean itself. */
export class ApplicationContext {
  readonly environment: Environment;
  /** Every decision of a condition, with its reason. */
  readonly conditions: ConditionReport;
  readonly #factory: BeanFactory;
  readonly #beans: BeanResolver;
  readonly #logger: Logger;
  readonly #observer: StartObserver | undefined;
  readonly #events = new EventMulticaster();
  /** Request handlers call `getBean` too, so a repeated look-up skips the choice among candidates. */
  readonly #singletonsByType = new Map<BeanType, unknown>();
  readonly #running: Lifecycle[] = [];
  #state: 'creating beans' | 'open' | 'closed' = 'creating beans';
  /** Two beans may expose one object, which must be called back once. */
  readonly #calledBack = new Set<object>();
  #startUp: 'under way' | 'cancelled' | 'over' = 'under way';
  #closing: Promise<void> | undefined;
  #onClosed = (): void => {};
  /** Resolves once the context has closed, whoever closed it. */
  readonly closed = new Promise<void>((resolve) => (this.#onClosed = resolve));

  /** @internal Reads the definitions. No bean is created before `refresh`. */
  constructor(
    sources: readonly Source[],
    environment: Environment,
    logging: Logging,
    rules: SelectionRules & { observer?: StartObserver },
  ) {
    const builtIn = (type: BeanType, name: string, bean: unknown): Source =>
      defineBean(type, () => bean, { name, destroyMethod: false });
    const { registry, report } = selectBeans(
      [
        builtIn(ApplicationContext, 'applicationContext', this),
        builtIn(Environment, 'environment', environment),
        builtIn(ApplicationEventPublisher, 'applicationEventPublisher', this.#events),
        ...sources,
      ],
      environment,
      rules,
    );
    this.environment = environment;
    this.conditions = report;
    this.#factory = new BeanFactory(registry, report, environment, logging, rules.observer);
    this.#observer = rules.observer;
    this.#beans = this.#factory.beans;
    this.#logger = logging.logger('haricot');
  }

  /** The warnings logged so far in this start, whatever the log level. Empty once the app has started. */
  get startupWarnings(): readonly { readonly logger: string; readonly message: string }[] {
    return this.#factory.logging.startupWarnings ?? [];
  }

  /** Records steps for `haricot explain --steps`. It is `undefined` unless the app was started by `inspect`. */
  get steps(): StepRecorder | undefined {
    return this.#observer;
  }

  /** A tsyringe container that resolves this context's beans, by class and by name. */
  get container(): DependencyContainer {
    return this.#factory.container;
  }

  /**
   * The only bean of a type, else the primary one; or the one with this name or qualifier.
   * A lazy or prototype bean whose creation is async needs `resolveBean`.
   */
  getBean<T>(type: BeanType<T>, qualifier?: string): T;
  getBean(name: string): unknown;
  getBean(wanted: BeanType | string, qualifier?: string): unknown {
    const known = qualifier === undefined ? this.#singletonsByType.get(wanted as BeanType) : undefined;
    if (known !== undefined) return known;
    const definition = this.#choose(wanted, qualifier);
    const bean = this.#beans.obtainNow(definition);
    // While beans are being created, a look-up must reach the factory, which notes who uses whom.
    if (this.#state === 'open' && definition.scope === 'singleton' && qualifier === undefined) {
      this.#singletonsByType.set(wanted as BeanType, bean);
    }
    return bean;
  }

  /** As `getBean`, and waits if the bean must be created first. */
  resolveBean<T>(type: BeanType<T>, qualifier?: string): Promise<T>;
  resolveBean(name: string): Promise<unknown>;
  async resolveBean(wanted: BeanType | string, qualifier?: string): Promise<unknown> {
    return await this.#beans.obtain(this.#choose(wanted, qualifier));
  }

  /** For a type of which there may be no bean, or several. */
  getBeanProvider<T>(type: BeanType<T>): ObjectProvider<T> {
    return new ObjectProvider(type, this.#beans, { consumer: undefined, position: 'getBeanProvider' });
  }

  /** Whether there is a bean of this name or type. */
  containsBean(wanted: BeanType | string): boolean {
    return this.#beans.registry.find(wanted).length > 0;
  }

  /** Every bean, created or not, in the order of declaration. */
  get beanDefinitions(): readonly BeanDefinition[] {
    return this.#beans.registry.all;
  }

  /** The singleton of a definition, if it has been created. This never creates one. */
  getSingleton(definition: BeanDefinition): unknown {
    return this.#factory.singletons.get(definition);
  }

  /** @internal The beans that a bean was given, or has asked a provider for. */
  usesOf(definition: BeanDefinition): BeanDefinition[] {
    return this.#factory.graph.usesOf(definition);
  }

  /**
   * Gives an object that is not a bean a bean's lifecycle: `@Autowired` members, post-processors, `@PostConstruct`,
   * `afterSingletonsInstantiated` and `@PreDestroy`. Resolves to the object, or to a post-processor's replacement for it.
   */
  async initializeBean<T extends object>(object: T): Promise<T> {
    if ([...this.#factory.singletons.open.values()].includes(object)) return object;
    const source = computed([], () => object);
    const definition = externalDefinition(classOf(object) ?? token('object'), source, { destroyMethod: false });
    const bean = (await this.#beans.obtain(definition)) as T;
    if (this.#state === 'open') await this.#announce(definition);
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

  /** @internal Creates the singletons: post-processors, then configurations, then the rest. */
  async refresh(): Promise<void> {
    this.#observer?.refreshing();
    const eager = this.beanDefinitions.filter((bean) => bean.scope === 'singleton' && !bean.lazy);
    this.#factory.postProcessors = await this.getBeanProvider(BeanPostProcessor).getAll();
    await this.#factory.creator.tracking(async () => {
      for (const definition of eager.sort((a, b) => Number(b.isConfiguration) - Number(a.isConfiguration))) {
        const bean = this.#beans.obtain(definition);
        if (bean instanceof Promise) await bean;
        this.#assertNotCancelled();
      }
    });

    // This also reaches the singletons that a callback creates on the way.
    const { created } = this.#factory.singletons;
    for (const definition of created.keys()) {
      const callback = this.#announce(definition);
      if (callback instanceof Promise) await callback;
    }
    for (const definition of this.beanDefinitions) {
      if (definition.lazy && !created.has(definition)) this.#events.subscribe(definition, this.#beans);
    }
    this.#state = 'open';
    await this.#events.deliverEarlyEvents();
  }

  /** @internal */
  async start(): Promise<void> {
    for (const bean of new Set(await this.getBeanProvider(Lifecycle).getAll())) {
      this.#assertNotCancelled();
      const definition = this.#beans.candidates(Lifecycle).find((each) => this.getSingleton(each) === bean);
      const started = Promise.resolve(bean.start());
      await (definition ? this.#factory.stalls.watch(started, definition) : started);
      this.#running.push(bean);
    }
    this.#assertNotCancelled();
    this.#startUp = 'over';
    this.#factory.stalls.stop();
    this.#factory.logging.startupWarnings = undefined;
    await this.#events.publishEvent(new ApplicationReadyEvent());
  }

  #assertNotCancelled(): void {
    if (this.#startUp !== 'cancelled') return;
    throw new HaricotError('CONTEXT_CLOSED', 'the context was closed while it was starting', {
      action: 'To end an app once its work is done, close the context in a listener for ApplicationReadyEvent.',
    });
  }

  #announce(definition: BeanDefinition): unknown {
    this.#events.subscribe(definition, this.#beans);
    const bean = Object(this.#factory.singletons.open.get(definition)) as Partial<SmartInitializingSingleton>;
    if (!bean.afterSingletonsInstantiated || this.#calledBack.has(bean)) return undefined;
    this.#calledBack.add(bean);
    const result = promised(bean.afterSingletonsInstantiated());
    return result instanceof Promise && this.#factory.stalls.watch(result, definition);
  }

  #choose(wanted: BeanType | string, qualifier: string | undefined): BeanDefinition {
    if (this.#state === 'closed') throw contextClosed();
    return typeof wanted === 'string'
      ? this.#beans.chooseNamed(wanted)
      : this.#beans.choose(wanted, undefined, qualifier);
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
    await this.#factory.close();
    this.#state = 'closed';
    this.#singletonsByType.clear();
    this.#onClosed();
  }
}
