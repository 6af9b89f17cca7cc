import { HaricotError } from 'haricot';

type AnyFunction = (...args: never[]) => unknown;

/** A handler as a function or, as in Spring, as an object with one method. */
export type FunctionOrObject<F extends AnyFunction, Method extends string> = F | Record<Method, F>;

/**
 * Converts either form of a handler to a function. `undefined` stays, and selects the option's default.
 *
 * @param option where the handler was given, for the error
 */
export function toFunction<F extends AnyFunction, Method extends string>(
  handler: FunctionOrObject<F, Method>,
  method: Method,
  option: string,
): F {
  if (handler === undefined || handler === null) return handler;
  const isClass = typeof handler === 'function' && /^class\b/.test(Function.prototype.toString.call(handler));
  if (typeof handler === 'function' && !isClass) return handler;
  const target = handler as Record<Method, F>;
  if (typeof target[method] === 'function') return target[method].bind(target) as F;
  const given = isClass
    ? 'a class'
    : typeof handler === 'object'
      ? `an object without ${method}()`
      : `a ${typeof handler}`;
  throw new HaricotError(
    'INVALID_HANDLER',
    `${option} expected a function or an object with ${method}(), but got ${given}`,
    {
      action: isClass
        ? 'Pass an instance: create one with new.'
        : `Pass a function, or an object with the method ${method}().`,
    },
  );
}
