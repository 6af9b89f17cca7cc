import type { AnyMethod } from '../annotations/decorator.js';
import type { BeanType } from '../annotations/bean-type.js';

/** An object that passes every use on to the bean that `find` returns, and calls `find` at the first. */
export function lazyProxy<T extends object>(type: BeanType, find: () => T): T {
  let found: T | undefined;
  const bean = (): T => (found ??= find());
  // A token may stand for a function, and only the proxy of a function can be called.
  const shape = (typeof type === 'function' ? Object.create(type.prototype as object) : () => {}) as T;
  return new Proxy(shape, {
    get(_, key) {
      // Returning the proxy from an async function probes it, which is not a use of the bean.
      if (key === 'then' && !found) return undefined;
      const value: unknown = Reflect.get(bean(), key);
      return typeof value === 'function' && key !== 'constructor' && !Object.hasOwn(bean(), key)
        ? (value as AnyMethod).bind(bean())
        : value;
    },
    set: (_, key, value) => Reflect.set(bean(), key, value),
    has: (_, key) => key in bean(),
    apply: (_, self, args) => Reflect.apply(bean() as AnyMethod, self, args) as unknown,
  });
}
