/** A value or a promise of one. Code on a hot path returns at once unless it must wait. */
export type Awaitable<T> = T | Promise<T>;

/** Continues with `next` when `result` is there: in the same tick if it is neither a promise nor a thenable. */
export function andThen<T, R>(result: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  const value = promised(result);
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Turns a thenable, such as a knex query, into a promise, and leaves any other result alone. */
export function promised<T>(result: Awaitable<T>): Awaitable<T> {
  if (typeof result !== 'object' || result === null) return result;
  // A mock that has every property would never call back, so the name must really be there.
  return 'then' in result && typeof result.then === 'function' ? Promise.resolve(result) : result;
}
