/** A result that is either at hand or promised. Code on a hot path returns at once unless it must wait. */
export type Awaitable<T> = T | Promise<T>;

/** Continues with `next` when `result` is there: in the same tick if it is not a promise. */
export function andThen<T, R>(result: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  return result instanceof Promise ? result.then(next) : next(result);
}

/** Turns a thenable into a promise, and leaves any other result alone. A knex query does not run until then. */
export function promised(result: unknown): unknown {
  // A mock that answers to every name would never call back, so the name must really be there.
  if (typeof result !== 'object' || result === null || !Reflect.has(result, 'then')) return result;
  return typeof (result as PromiseLike<unknown>).then === 'function' ? Promise.resolve(result) : result;
}
