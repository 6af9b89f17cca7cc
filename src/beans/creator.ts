import { AsyncLocalStorage } from 'node:async_hooks';
import { beanCycle, whileCreating } from '../errors/creation-failures.js';
import { recordUse, type Blueprint } from './bean-definition.js';

/**
 * The steps that make something. It yields a blueprint to be given that bean, or a promise to be given its value.
 * One recipe so serves sync and async beans, and a chain of any depth needs no call stack.
 */
export type Recipe<T = unknown> = Generator<Blueprint | Promise<unknown>, T, unknown>;

/** One bean in the making. */
export interface Creation {
  readonly blueprint: Blueprint;
  readonly recipe: Recipe;
  /** The creation that asked for this one. */
  readonly parent: Creation | undefined;
  /** True if code asked for it, through a provider or the context; false if the parent's recipe yielded it. */
  readonly isCall: boolean;
  /** Whoever asked for the same singleton meanwhile. */
  waiters: Waiter[] | undefined;
  done: boolean;
}

interface Waiter {
  readonly creation: Creation | undefined;
  resolve(bean: unknown): void;
  reject(error: unknown): void;
}

/** Runs recipes: each singleton once, and a cycle as an error, even one that passes through an `await`. */
export class Creator {
  /** In the order in which they were finished. */
  readonly singletons: Blueprint[] = [];
  /** The promises that recipes are waiting for. */
  private readonly pending = new Set<Promise<unknown>>();
  private readonly current = new AsyncLocalStorage<Creation>();
  private active = 0;

  constructor(private readonly recipeOf: (blueprint: Blueprint) => Recipe) {}

  /** The bean, or a promise of it if anything on the way is async. */
  obtain(blueprint: Blueprint): unknown {
    const store = this.current.getStore();
    const caller = store?.done ? undefined : store;
    if (caller) recordUse(caller.blueprint, blueprint);
    if (blueprint.singleton !== undefined) return blueprint.singleton;
    return this.join(blueprint, caller) ?? this.advance(this.begin(blueprint, caller, true), undefined, false);
  }

  /** Leaves the AsyncLocalStorage on until `work` is done, which is cheaper than switching it for each bean. */
  async batch(work: () => Promise<void>): Promise<void> {
    this.active++;
    try {
      await work();
    } finally {
      this.leave();
    }
  }

  /** Resolves when no bean is in the making. */
  async idle(): Promise<void> {
    for (const promise of this.pending) await promise.catch(() => {});
  }

  /** Runs a recipe, and those of the beans that it yields, until it ends or must wait. `input` is its last answer. */
  private advance(creation: Creation, input: unknown, failed: boolean): unknown {
    for (;;) {
      let step: IteratorResult<Blueprint | Promise<unknown>>;
      try {
        step = this.current.run(creation, resume, creation.recipe, input, failed);
        failed = false;
      } catch (error) {
        step = { done: true, value: whileCreating(error, () => pathTo(creation)) };
        failed = true;
      }

      if (step.done) {
        this.finish(creation, (input = step.value), failed);
        if (creation.isCall && failed) throw input;
        if (creation.isCall) return input;
        creation = creation.parent!;
        continue;
      }

      let pending = step.value;
      if (!(pending instanceof Promise)) {
        recordUse(creation.blueprint, pending);
        if ((input = pending.singleton) !== undefined) continue;
        try {
          const joined = this.join(pending, creation);
          if (!joined) {
            creation = this.begin(pending, creation, false);
            continue;
          }
          pending = joined;
        } catch (cycle) {
          [input, failed] = [cycle, true];
          continue;
        }
      }
      return this.advanceAfter(pending, creation);
    }
  }

  private advanceAfter(promise: Promise<unknown>, creation: Creation): Promise<unknown> {
    const settled = promise.finally(() => this.pending.delete(settled));
    this.pending.add(settled);
    return settled.then(
      (value) => this.advance(creation, value, false),
      (error: unknown) => this.advance(creation, error, true),
    );
  }

  private begin(blueprint: Blueprint, parent: Creation | undefined, isCall: boolean): Creation {
    const creation = { blueprint, recipe: this.recipeOf(blueprint), parent, isCall, waiters: undefined, done: false };
    if (blueprint.scope === 'singleton') blueprint.creation = creation;
    this.active++;
    return creation;
  }

  /** Waits for a singleton that is in the making, unless that would be to wait for oneself. */
  private join(blueprint: Blueprint, asker: Creation | undefined): Promise<unknown> | undefined {
    const running = blueprint.creation;
    if (!running && blueprint.scope === 'singleton') return undefined;
    const cycle = asker && pathFrom(blueprint, asker);
    if (cycle) throw beanCycle(cycle);
    return running && this.wait(running, asker);
  }

  private wait(running: Creation, creation: Creation | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => (running.waiters ??= []).push({ creation, resolve, reject }));
  }

  private finish(creation: Creation, result: unknown, failed: boolean): void {
    creation.done = true;
    const { blueprint } = creation;
    if (blueprint.creation && !failed) {
      blueprint.singleton = result;
      this.singletons.push(blueprint);
    }
    blueprint.creation = undefined;
    creation.waiters?.forEach((waiter) => waiter[failed ? 'reject' : 'resolve'](result));
    this.leave();
  }

  /** A live AsyncLocalStorage slows every promise in the process, so it is on only while beans are being made. */
  private leave(): void {
    if (--this.active === 0) this.current.disable();
  }
}

function resume(recipe: Recipe, input: unknown, failed: boolean): IteratorResult<Blueprint | Promise<unknown>> {
  return failed ? recipe.throw(input) : recipe.next(input);
}

function pathTo(creation: Creation): Blueprint[] {
  const path: Blueprint[] = [];
  for (let step: Creation | undefined = creation; step; step = step.parent) path.push(step.blueprint);
  return path.reverse();
}

/** The beans from `blueprint` down to `asker`, if the one waits for the other. */
function pathFrom(blueprint: Blueprint, asker: Creation): Blueprint[] | undefined {
  const waitsFor = new Map<Creation, Creation | undefined>([[asker, undefined]]);
  for (const creation of waitsFor.keys()) {
    if (creation.blueprint === blueprint) {
      const path: Blueprint[] = [];
      for (let step: Creation | undefined = creation; step; step = waitsFor.get(step)) path.push(step.blueprint);
      return path;
    }
    // Each use of a prototype has its own instance, so only its callers can repeat it.
    const waiters = blueprint.scope === 'singleton' ? (creation.waiters ?? []) : [];
    for (const other of [creation.parent, ...waiters.map((waiter) => waiter.creation)]) {
      if (other && !other.done && !waitsFor.has(other)) waitsFor.set(other, creation);
    }
  }
  return undefined;
}
