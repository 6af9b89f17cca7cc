/** A class, abstract or not, whose instances are `T`. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

declare const valueType: unique symbol;

/** Identifies at run time a type that has no class, such as a function or an interface. */
export class Token<T> {
  declare readonly [valueType]: T;

  constructor(readonly name: string) {}
}

/** What a bean is declared as and asked for by. Its name is for messages only, and is never its identity. */
export type BeanType<T = unknown> = Class<T> | Token<T>;

/**
 * Creates a bean type for `T`.
 *
 * @example
 * ```ts
 * const Clock = token<() => Date>('Clock');
 * ```
 */
export function token<T>(name: string): Token<T> {
  return new Token(name);
}

/** What the compiler emits in place of a type that does not exist at run time. */
const ERASED = new Set<unknown>([Object, Function, Promise, Array, String, Number, Boolean, Symbol, BigInt]);

export function isBeanType(value: unknown): value is BeanType {
  return typeof value === 'function' ? Object.hasOwn(value, 'prototype') && !ERASED.has(value) : value instanceof Token;
}

export function superclassOf(type: Class): Class | undefined {
  const parent: unknown = Object.getPrototypeOf(type);
  return parent === Function.prototype || parent === Object ? undefined : (parent as Class);
}

export function classOf(instance: unknown): Class | undefined {
  if (typeof instance !== 'object' || instance === null) return undefined;
  const type = instance.constructor as unknown;
  return typeof type === 'function' && type !== Object ? (type as Class) : undefined;
}
