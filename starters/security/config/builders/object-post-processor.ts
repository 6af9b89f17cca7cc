import type { Awaitable } from 'haricot';

/** Sees each object that a security builder creates, such as a filter or a provider, and may replace it. */
export abstract class ObjectPostProcessor {
  abstract postProcess<T extends object>(object: T): Awaitable<T>;
}
