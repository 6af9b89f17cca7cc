import { EventEmitter } from 'node:events';
import { types } from 'node:util';

type Fields = Record<PropertyKey, unknown>;
type Copies = Map<object, unknown>;

/** `#private` members as written, as TypeScript and esbuild compile them, and kept in a WeakMap by hand. */
const PRIVATE_ACCESS = /\.#|__(classP|p)rivate|\.get\(this\)/;

const privateStateByPrototype = new WeakMap<object, boolean>();

/**
 * Copies a token or a user of any class, so that no change to the copy reaches the original. The copy is never
 * frozen. What is not data stays shared: functions, event emitters such as a pool, and other built-in objects.
 *
 * @param copies what has been copied so far, which keeps cycles and shared parts as they are
 */
export function deepCopy<T>(value: T, copies?: Copies): T {
  if (typeof value !== 'object' || value === null) return value;
  return (copies?.get(value) ?? copyObject(value, copies ?? new Map<object, unknown>())) as T;
}

/** A quicker `deepCopy` for what a session has decoded, which has no cycles, accessors or hidden fields. */
export function copyDecoded<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyDecoded) as T;
  if (value instanceof Date || value instanceof Map || value instanceof Set || value instanceof Uint8Array) {
    return deepCopy(value);
  }
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Fields;
  for (const key of Object.keys(value)) setField(copy, key, copyDecoded((value as Fields)[key]));
  return copy as T;
}

function copyObject(source: object, copies: Copies): unknown {
  const remember = <C>(copy: C): C => (copies.set(source, copy), copy);
  const prototype = Object.getPrototypeOf(source) as object | null;
  if (Array.isArray(source)) {
    const copy = remember<unknown[]>([]);
    for (const item of source) copy.push(deepCopy(item, copies));
    return copy;
  }
  if (prototype === Map.prototype) {
    const copy = remember(new Map());
    for (const [key, item] of source as Map<unknown, unknown>) copy.set(deepCopy(key, copies), deepCopy(item, copies));
    return copy;
  }
  if (prototype === Set.prototype) {
    const copy = remember(new Set());
    for (const item of source as Set<unknown>) copy.add(deepCopy(item, copies));
    return copy;
  }
  if (prototype === Date.prototype) return remember(new Date(source as Date));
  if (types.isTypedArray(source)) return remember(Buffer.isBuffer(source) ? Buffer.from(source) : source.slice());
  if (source instanceof EventEmitter || Object.prototype.toString.call(source) !== '[object Object]') return source;

  const copy = remember(Object.create(prototype) as Fields);
  for (const key of Reflect.ownKeys(source)) {
    const field = Object.getOwnPropertyDescriptor(source, key)!;
    if (field.get) Object.defineProperty(copy, key, copyOnRead(source, key, field.enumerable, copies));
    else if (field.enumerable) setField(copy, key, deepCopy(field.value, copies));
    // A hidden field is a library's own state, such as an ORM's link to its connection.
    else Object.defineProperty(copy, key, field);
  }
  if (prototype && hasPrivateState(source, copy, prototype)) borrowMembers(source, copy, copies);
  return copy;
}

function hasPrivateState(source: object, copy: object, prototype: object): boolean {
  let known = privateStateByPrototype.get(prototype);
  if (known === undefined) {
    // In a minified bundle, private fields show only as getters that throw.
    known =
      prototypesOf(source).some(({ constructor }) => PRIVATE_ACCESS.test(String(constructor))) ||
      ['username', 'name', 'authorities'].some((key) => !canRead(copy, key) && canRead(source, key));
    privateStateByPrototype.set(prototype, known);
  }
  return known;
}

/** Private fields cannot be copied, so the copy reads the original's getters, and its methods run on the original. */
function borrowMembers(source: object, copy: object, copies: Copies): void {
  for (const prototype of prototypesOf(source)) {
    for (const key of Reflect.ownKeys(prototype)) {
      if (key === 'constructor' || Object.hasOwn(copy, key)) continue;
      const member: { get?: unknown; value?: unknown } = Object.getOwnPropertyDescriptor(prototype, key)!;
      if (member.get) Object.defineProperty(copy, key, copyOnRead(source, key, false, copies));
      else if (typeof member.value === 'function') defineField(copy, key, member.value.bind(source), false);
    }
  }
}

/** A getter may be costly or have effects, so it is called only if the copy's property is read. */
function copyOnRead(source: object, key: PropertyKey, enumerable = false, copies?: Copies): PropertyDescriptor {
  let own: { value: unknown } | undefined;
  return {
    enumerable,
    configurable: true,
    get: () => (own ? own.value : deepCopy((source as Fields)[key], copies)),
    set: (value: unknown) => void (own = { value }),
  };
}

/** Sets an own property, even where the name is `__proto__` or that of an inherited accessor. */
function setField(target: Fields, key: PropertyKey, value: unknown): void {
  if (key in target) defineField(target, key, value, true);
  else target[key] = value;
}

function defineField(target: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

function prototypesOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype === null || prototype === Object.prototype ? [] : [prototype, ...prototypesOf(prototype)];
}

function canRead(object: object, key: string): boolean {
  try {
    Reflect.get(object, key);
    return true;
  } catch {
    return false;
  }
}
