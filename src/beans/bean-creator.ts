import { AsyncLocalStorage } from 'node:async_hooks';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { beanCycle, whileCreating } from '../errors/creation-failures.js';
import type { DependencyGraph } from './dependency-graph.js';
import type { Singletons } from './singletons.js';
import type { StallDetector } from './stall-detector.js';

/**
 * Code that yields a definition to receive that bean, or a promise to receive its value. Unlike an async function, it
 * finishes synchronously if nothing is async. Unlike recursion, it needs no call stack for a deep chain of beans.
 */
export type Steps<T = unknown> = Generator<BeanDefinition | Promise<unknown>, T, unknown>;

/** A bean that is being created. */
export interface Creation {
  readonly definition: BeanDefinition;
  readonly steps: Steps;
  /** The creation that asked for this one. */
  readonly parent: Creation | undefined;
  /** Whoever asked for the same singleton meanwhile. */
  readonly waiters: { creation: Creation | undefined; resolve(bean: unknown): void; reject(error: unknown): void }[];
  done: boolean;
}

export type Result = { readonly value: unknown } | { readonly error: unknown };

/** Is told when the creation of a bean begins and ends. */
export interface CreationObserver {
  /** Receives a function that tells which creation the calling code is part of. */
  follow(currentCreation: () => Creation | undefined): void;
  creating(creation: Creation): void;
  created(creation: Creation, result: Result): void;
}

/** Runs the steps that create beans: each singleton once, and a cycle as an error, even one across an `await`. */
export class BeanCreator {
  private readonly inCreation = new Map<BeanDefinition, Creation>();
  private readonly pending = new Set<Promise<unknown>>();
  /** Tells which bean's code is running when that code asks a provider or the context for another bean. */
  private readonly running = new AsyncLocalStorage<Creation>();
  private active = 0;

  constructor(
    private readonly stepsOf: (definition: BeanDefinition) => Steps,
    private readonly singletons: Singletons,
    private readonly graph: DependencyGraph,
    private readonly stalls: StallDetector,
    private readonly observer?: CreationObserver,
  ) {
    observer?.follow(() => this.caller());
  }

  /** The bean whose creation the caller is part of. */
  get current(): BeanDefinition | undefined {
    return this.caller()?.definition;
  }

  /** The bean, or a promise of it if anything on the way is async. */
  obtain(definition: BeanDefinition): unknown {
    const caller = this.caller();
    return this.existing(definition, caller) ?? this.advance([this.begin(definition, caller)], { value: undefined });
  }

  /** Keeps the AsyncLocalStorage on during `work`, which would otherwise switch it on and off for each bean. */
  async tracking(work: () => Promise<void>): Promise<void> {
    this.active++;
    await work().finally(() => this.leave());
  }

  /** Resolves when no bean is being created. */
  async idle(): Promise<void> {
    for (const promise of this.pending) await promise.catch(() => {});
  }

  private caller(): Creation | undefined {
    const creation = this.running.getStore();
    return creation?.done ? undefined : creation;
  }

  /** Resumes the top of the stack with `result`, and goes on until the stack is empty or must wait for a promise. */
  private advance(stack: Creation[], result: Result): unknown {
    while (stack.length > 0) {
      const creation = stack.at(-1)!;
      const step = this.resume(creation, result);
      if (!('needs' in step)) {
        this.finish(stack.pop()!, (result = step));
      } else if (step.needs instanceof Promise) {
        return this.advanceAfter(this.stalls.watch(step.needs, creation.definition), stack);
      } else {
        try {
          const bean = this.existing(step.needs, creation);
          if (bean instanceof Promise) return this.advanceAfter(bean, stack);
          if (bean === undefined) stack.push(this.begin(step.needs, creation));
          result = { value: bean };
        } catch (error) {
          result = { error };
        }
      }
    }
    if ('error' in result) throw result.error;
    return result.value;
  }

  private advanceAfter(promise: Promise<unknown>, stack: Creation[]): Promise<unknown> {
    const settled = promise.finally(() => this.pending.delete(settled));
    this.pending.add(settled);
    return settled.then(
      (value) => this.advance(stack, { value }),
      (error: unknown) => this.advance(stack, { error }),
    );
  }

  private resume(creation: Creation, result: Result): Result | { needs: BeanDefinition | Promise<unknown> } {
    const { steps } = creation;
    try {
      const step = this.running.run(creation, () =>
        'error' in result ? steps.throw(result.error) : steps.next(result.value),
      );
      return step.done ? { value: step.value } : { needs: step.value };
    } catch (error) {
      return { error: whileCreating(error, () => pathTo(creation)) };
    }
  }

  /** The singleton, or a promise of it if it is being created. Throws if `asker` would be waiting for itself. */
  private existing(definition: BeanDefinition, asker: Creation | undefined): unknown {
    if (asker) this.graph.addUse(asker.definition, definition);
    const other = this.inCreation.get(definition);
    if (!other && definition.scope === 'singleton') return this.singletons.get(definition);
    const cycle = asker && pathFrom(definition, asker);
    if (cycle) throw beanCycle(cycle);
    return other && new Promise((resolve, reject) => other.waiters.push({ creation: asker, resolve, reject }));
  }

  private begin(definition: BeanDefinition, parent: Creation | undefined): Creation {
    const creation = { definition, steps: this.stepsOf(definition), parent, waiters: [], done: false };
    if (definition.scope === 'singleton') this.inCreation.set(definition, creation);
    this.active++;
    this.observer?.creating(creation);
    return creation;
  }

  private finish(creation: Creation, result: Result): void {
    creation.done = true;
    this.observer?.created(creation, result);
    const isSingleton = this.inCreation.delete(creation.definition);
    if (isSingleton && 'value' in result) this.singletons.add(creation.definition, result.value);
    for (const waiter of creation.waiters) {
      if ('error' in result) waiter.reject(result.error);
      else waiter.resolve(result.value);
    }
    this.leave();
  }

  /** An enabled AsyncLocalStorage slows every promise in the process, so it is on only while beans are being created. */
  private leave(): void {
    if (--this.active === 0) this.running.disable();
  }
}

function pathTo(creation: Creation): BeanDefinition[] {
  const path: BeanDefinition[] = [];
  for (let step: Creation | undefined = creation; step; step = step.parent) path.push(step.definition);
  return path.reverse();
}

/** The beans from `definition` down to `asker`, if the one waits for the other. */
function pathFrom(definition: BeanDefinition, asker: Creation): BeanDefinition[] | undefined {
  const waitsFor = new Map<Creation, Creation | undefined>([[asker, undefined]]);
  for (const creation of waitsFor.keys()) {
    if (creation.definition === definition) {
      const path: BeanDefinition[] = [];
      for (let step: Creation | undefined = creation; step; step = waitsFor.get(step)) path.push(step.definition);
      return path;
    }
    // Each use of a prototype has its own instance, so only its callers can repeat it.
    const waiters = definition.scope === 'singleton' ? creation.waiters : [];
    for (const other of [creation.parent, ...waiters.map((waiter) => waiter.creation)]) {
      if (other && !other.done && !waitsFor.has(other)) waitsFor.set(other, creation);
    }
  }
  return undefined;
}
