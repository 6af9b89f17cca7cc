import type { Awaitable } from '../awaitable.js';

/**
 * A bean that sees each other bean as it is created, and may return something to take its place.
 * Post-processors, and the beans that they need, are created first and are not processed.
 */
export abstract class BeanPostProcessor {
  /** Runs after injection, and before `@PostConstruct`. */
  postProcessBeforeInitialization?(bean: unknown, name: string): Awaitable<unknown>;
  /** Runs after `@PostConstruct`. */
  postProcessAfterInitialization?(bean: unknown, name: string): Awaitable<unknown>;
}

/** A bean that runs, such as a server. It starts when all singletons are created, and stops before any of them closes. */
export abstract class Lifecycle {
  /** Called once all singletons are created. */
  abstract start(): Awaitable<void>;
  /** Called when the context closes, before any bean is closed. */
  abstract stop(): Awaitable<void>;
}

/** A singleton with this method has it called once all singletons are created, before any `Lifecycle` starts. */
export interface SmartInitializingSingleton {
  afterSingletonsInstantiated(): Awaitable<void>;
}
