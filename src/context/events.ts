import { membersOf } from '../annotations/declarations.js';
import { andThen, promised, type Awaitable } from '../awaitable.js';
import { byOrder, type BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanResolver } from '../beans/bean-resolver.js';
import { classOf, type Class } from '../annotations/bean-type.js';
import { undefinedType } from '../errors/declaration-failures.js';

/** Sends an event, which is any object, to the `@EventListener` methods for its class. Every context has this bean. */
export abstract class ApplicationEventPublisher {
  /** Calls the listeners one after another, awaiting each. The first that fails stops the rest, and fails this call. */
  abstract publishEvent(event: object): Awaitable<void>;
}

/** Published when every singleton is created and every `Lifecycle` bean has started. */
export class ApplicationReadyEvent {}

/** Published when the context begins to close, while every bean is still open. */
export class ContextClosedEvent {}

interface Listener {
  readonly events: readonly Class[];
  readonly order: number | undefined;
  /** Two beans may expose one object, which must receive each event once. */
  readonly bean: object | undefined;
  readonly key: string | symbol;
  readonly call: (event: object) => unknown;
}

export class EventMulticaster extends ApplicationEventPublisher {
  private listeners: Listener[] = [];
  /** What was published before the listeners were all created. */
  private early: object[] | undefined = [];

  publishEvent(event: object): Awaitable<void> {
    if (!this.early) return deliver(event, this.listeners, 0);
    this.early.push(event);
  }

  /** Subscribes the listener methods of a singleton. A lazy one is created at its first event. */
  subscribe(definition: BeanDefinition, beans: BeanResolver): void {
    const instance = beans.singletons.open.get(definition);
    const type = instance ? classOf(instance) : typeof definition.type === 'function' && definition.type;
    for (const [key, { events, order = beans.orderOf(definition) }] of (type && membersOf(type)) || []) {
      if (!events || (instance && this.listeners.some((other) => other.bean === instance && other.key === key)))
        continue;
      if (events.some((event) => typeof event !== 'function'))
        throw undefinedType(definition, 'a class in @EventListener');
      const call = (event: object): unknown =>
        andThen(beans.obtain(definition), (bean) => (bean as Record<typeof key, Listener['call']>)[key]!(event));
      this.listeners = [...this.listeners, { events, order, bean: instance, key, call }].sort(byOrder);
    }
  }

  async deliverEarlyEvents(): Promise<void> {
    const events = this.early ?? [];
    this.early = undefined;
    for (const event of events) await this.publishEvent(event);
  }
}

function deliver(event: object, listeners: readonly Listener[], from: number): Awaitable<void> {
  for (let index = from; index < listeners.length; index++) {
    const listener = listeners[index]!;
    if (!listener.events.some((type) => event instanceof type)) continue;
    const result = promised(listener.call(event));
    if (result instanceof Promise) return result.then(() => deliver(event, listeners, index + 1));
  }
}
