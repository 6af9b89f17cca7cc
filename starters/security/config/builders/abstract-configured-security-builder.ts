import { type Awaitable, type BeanType, CallSite, type Class, HaricotError, promised } from 'haricot';
import type { BuildSteps } from './build-steps.js';

/** Sees each object that a security builder creates, such as a filter or a provider, and may replace it. */
export abstract class ObjectPostProcessor {
  /** Returns the object, or another to use in its place. */
  abstract postProcess<T extends object>(object: T): Awaitable<T>;
}

/** A part of a builder's configuration. Every configurer's `init` runs before any `configure`. */
export interface SecurityConfigurer<B> {
  /** Shares objects with the other configurers, or adds more of them. */
  init?(builder: B): Awaitable<void>;
  /** Adds this configurer's objects to the builder. */
  configure?(builder: B): Awaitable<void>;
}

/** Sets a configurer's options. It may be async. */
export type Customizer<C> = (configurer: C) => unknown;

/** The base of the security builders: init every configurer, configure each, and build, once. */
export abstract class AbstractConfiguredSecurityBuilder<Product> {
  protected readonly sharedObjects = new Map<BeanType, unknown>();
  /** @internal The configurer whose `init` is running. */
  initializing: object | undefined;
  /** @internal Set only while a start is being inspected. */
  startSteps: BuildSteps | undefined;
  readonly #configurers = new Set<SecurityConfigurer<never>>();
  readonly #customizing: Promise<unknown>[] = [];
  #phase: 'open' | 'initializing' | 'configuring' | 'built' = 'open';

  constructor(
    private readonly name: string,
    readonly objectPostProcessor: ObjectPostProcessor,
  ) {}

  /** Adds a configurer, and returns it. */
  apply<C extends SecurityConfigurer<this>>(configurer: C): C {
    this.assertNotConfiguring(configurer.constructor.name);
    if (configurer instanceof SecurityConfigurerAdapter) {
      if (configurer.builder && configurer.builder !== this) throw this.#alreadyApplied(configurer.constructor.name);
      configurer.builder = this;
    }
    this.#configurers.add(configurer);
    this.startSteps?.apply(configurer, CallSite.ofCaller(), this.initializing);
    return configurer;
  }

  /** Adds a configurer and sets its options, and returns the builder. */
  with<C extends SecurityConfigurer<this>>(configurer: C, customizer?: Customizer<C>): this {
    this.startSteps?.apply(configurer, CallSite.ofCaller(), this.initializing);
    this.customize(this.apply(configurer), customizer);
    return this;
  }

  /** @internal Runs a customizer. If it is async, `build()` waits for it, and reports its failure. */
  customize<C>(target: C, customizer: Customizer<C> | undefined): void {
    const result = promised(customizer?.(target));
    if (!(result instanceof Promise)) return;
    result.catch(() => {});
    this.#customizing.push(result);
  }

  /** The first configurer of this class or a subclass, if there is one. */
  getConfigurer<C>(type: Class<C>): C | undefined {
    return [...this.#configurers].find((configurer) => configurer instanceof type) as C | undefined;
  }

  /** Every configurer of this class or a subclass, in the order in which they were added. */
  getConfigurers<C>(type: Class<C>): C[] {
    return [...this.#configurers].filter((configurer) => configurer instanceof type) as C[];
  }

  /** Removes a configurer, so that it is not applied. */
  removeConfigurer(configurer: SecurityConfigurer<this>): void {
    this.#configurers.delete(configurer);
    this.startSteps?.remove(configurer, CallSite.ofCaller());
  }

  /** What configurers hand each other, by type. */
  getSharedObject<T>(type: BeanType<T>): T | undefined {
    return this.sharedObjects.get(type) as T | undefined;
  }

  /** Shares an object with this builder's configurers, in place of any other of its type. */
  setSharedObject<T>(type: BeanType<T>, object: T): this {
    this.sharedObjects.set(type, object);
    return this;
  }

  /** Runs every configurer's `init`, then every `configure`, and creates the result. It can be called once. */
  async build(): Promise<Product> {
    if (this.#phase !== 'open') {
      throw new HaricotError('ALREADY_BUILT', `this ${this.name} has been built already`, {
        action: 'Call build() once. Each @Bean method that injects HttpSecurity gets a new one.',
      });
    }
    this.#phase = 'initializing';
    this.startSteps?.begin(CallSite.ofCaller(), SecurityConfigurerAdapter.prototype);
    await this.#customized();
    const configurers = this.#configurers as Set<SecurityConfigurer<this>>;
    // Going through a Set also reaches what is added on the way.
    for (const configurer of configurers) {
      this.initializing = configurer;
      this.startSteps?.call(configurer, 'init');
      await configurer.init?.(this);
    }
    this.initializing = undefined;
    this.startSteps?.endCall();
    await this.#customized();
    this.#phase = 'configuring';
    await this.beforeConfigure();
    for (const configurer of configurers) {
      this.startSteps?.call(configurer, 'configure');
      await configurer.configure?.(this);
    }
    this.#phase = 'built';
    this.startSteps?.end();
    return this.performBuild();
  }

  /** Runs after every `init` and before any `configure`. */
  protected beforeConfigure(): Awaitable<void> {}

  /** Creates the result, once the configurers have run. */
  protected abstract performBuild(): Awaitable<Product>;

  /** Throws once the builder has been built, when a change could have no effect. */
  protected assertNotBuilt(what: string): void {
    if (this.#phase === 'built') throw this.#tooLate(what);
  }

  /** Throws once every `init` has run, for a change that must come before that. */
  protected assertNotConfiguring(what: string): void {
    if (this.#phase === 'configuring' || this.#phase === 'built') throw this.#tooLate(what);
  }

  /** One customizer may start another, so the list can grow meanwhile. */
  async #customized(): Promise<void> {
    for (const customizing of this.#customizing) await customizing;
  }

  /** A configurer holds one builder and that builder's options, which would leak into the next. */
  #alreadyApplied(name: string): HaricotError {
    return new HaricotError('SHARED_CONFIGURER', `this ${name} belongs to another ${this.name} already`, {
      action: "Give each chain a new one. If it is a bean, add @Scope('prototype').",
    });
  }

  #tooLate(what: string): HaricotError {
    return new HaricotError('ALREADY_BUILT', `it is too late to add ${what} to this ${this.name}`, {
      action:
        "Add it before build(), or in a configurer's init. An @Autowired method belongs in the @EnableWebSecurity class.",
    });
  }
}

/** A configurer that knows its builder, and passes what it creates through the post-processors. */
export abstract class SecurityConfigurerAdapter<
  B extends AbstractConfiguredSecurityBuilder<unknown>,
> implements SecurityConfigurer<B> {
  /** Set when the configurer is applied. */
  builder!: B;
  readonly #postProcessors: ((object: object) => unknown)[] = [];

  /** Shares objects with the other configurers, or adds more of them. */
  init(_builder: B): Awaitable<void> {}

  /** Adds this configurer's objects to the builder. */
  configure(_builder: B): Awaitable<void> {}

  /** Returns the builder, for the older style of chained calls. */
  and(): B {
    return this.builder;
  }

  /** Sees each object of a class that this configurer creates. It may change it, or return another of that class. */
  withObjectPostProcessor<T extends object>(type: Class<T>, process: (object: T) => unknown): this;
  /** Passes every object that this configurer creates through a processor. */
  withObjectPostProcessor(processor: ObjectPostProcessor): this;
  withObjectPostProcessor(first: Class | ObjectPostProcessor, process?: (object: never) => unknown): this {
    this.#postProcessors.push(async (object) => {
      if (typeof first !== 'function') return first.postProcess(object);
      const result = object instanceof first ? await process!(object as never) : undefined;
      return result instanceof first ? result : object;
    });
    return this;
  }

  /** Passes an object through this configurer's post-processors, and then the builder's. */
  protected async postProcess<T extends object>(object: T): Promise<T> {
    for (const process of this.#postProcessors) object = ((await process(object)) ?? object) as T;
    return this.builder.objectPostProcessor.postProcess(object);
  }
}
