import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { copyDocument, isMongooseDocument } from './mongoose-document.js';

type Fields = Record<PropertyKey, unknown>;
type Copies = Map<object, unknown>;

/** `#private` members as written, as TypeScript and esbuild compile them, and kept in a WeakMap by hand. */
const PRIVATE_ACCESS = /\.#|__(classP|p)rivate|\.get\(this\)/;

const privateStateByPrototype = new WeakMap<object, boolean>();

/**
 * Copies a token and its user, of any class, so that no change to the copy reaches the original. Neither copy is
 * frozen. What is not data stays shared: functions, constants, event emitters such as a pool, and other built-in objects.
 */
export function copyToken<T extends { principal: unknown }>(token: T): T {
  const copies: Copies = new Map();
  const { principal } = token;
  // The user is copied even if it is a constant or an event emitter, as the rows of some ORMs are.
  if (typeof principal === 'object' && principal !== null) copyObject(principal, copies);
  return (copies.get(token) ?? copyObject(token, copies)) as T;
}

/** @param copies what has been copied so far, which keeps cycles and shared parts as they are */
function deepCopy<T>(value: T, copies: Copies = new Map()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  return value instanceof EventEmitter || isConstant(value) ? value : (copyObject(value, copies) as T);
}

/** Apps compare these by identity, as in `user.plan !== Plan.FREE`, which is true of every copy. */
function isConstant(value: object): boolean {
  if (Array.isArray(value)) return false;
  const type: unknown = value.constructor;
  const isClass = typeof type === 'function' && type !== Object;
  return (isClass && fieldValues(type).includes(value)) || isImmutable(value);
}

function isImmutable(value: unknown, parents: object[] = []): boolean {
  if (typeof value !== 'object' || value === null || parents.includes(value)) return true;
  // Freezing does not protect the contents of a Map, a Set or a Date.
  if (!Object.isFrozen(value) || !(Array.isArray(value) || isOrdinary(value))) return false;
  return fieldValues(value).every((field) => isImmutable(field, [...parents, value]));
}

/** `Object.values`, without calling a getter. */
function fieldValues(object: object): unknown[] {
  return Object.keys(object).map((key): unknown => Object.getOwnPropertyDescriptor(object, key)?.value);
}

function isOrdinary(object: object): boolean {
  return Object.prototype.toString.call(object) === '[object Object]';
}

/** A quicker `deepCopy` for what a session has decoded, which has no cycles, accessors or hidden fields. */
export function copyDecoded<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyDecoded) as T;
  if (value instanceof Date || value instanceof Map || value instanceof Set || value instanceof Uint8Array) {
    return deepCopy(value);
  }
  if (isMongooseDocument(value)) return copyDocument(value, copyDecoded) as T;
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Fields;
  for (const key of Object.keys(value)) setField(copy, key, copyDecoded((value as Fields)[key]));
  return copy as T;
}

function remember<C>(copies: Copies, source: object, copy: C): C {
  copies.set(source, copy);
  return copy;
}

function copyObject(source: object, copies: Copies): unknown {
  if (Array.isArray(source) && isDirect(source)) {
    const copy = remember<unknown[]>(copies, source, []);
    for (const item of source as unknown[]) copy.push(deepCopy(item, copies));
    return copy;
  }
  if (isMongooseDocument(source)) {
    return remember(
      copies,
      source,
      copyDocument(source, (field) => deepCopy(field, copies)),
    );
  }
  return Array.isArray(source) || isOrdinary(source) ? copyFields(source, copies) : copyBuiltIn(source, copies);
}

/** Whether it is not of a subclass. Each realm, such as a test's under Jest, has its own built-in prototypes. */
function isDirect(builtIn: object): boolean {
  return Object.getPrototypeOf(builtIn) === Array.prototype || prototypesOf(builtIn).length === 1;
}

function copyBuiltIn(source: object, copies: Copies): unknown {
  if (types.isTypedArray(source)) {
    return remember(copies, source, Buffer.isBuffer(source) ? Buffer.from(source) : source.slice());
  }
  if (!isDirect(source)) return source;
  if (types.isMap(source)) {
    const copy = remember(copies, source, new Map());
    for (const [key, item] of source) copy.set(deepCopy(key, copies), deepCopy(item, copies));
    return copy;
  }
  if (types.isSet(source)) {
    const copy = remember(copies, source, new Set());
    for (const item of source) copy.add(deepCopy(item, copies));
    return copy;
  }
  return types.isDate(source) ? remember(copies, source, new Date(source.getTime())) : source;
}

function copyFields(source: object, copies: Copies): object {
  const prototype = Object.getPrototypeOf(source) as object | null;
  const isArray = Array.isArray(source);
  const copy = remember(
    copies,
    source,
    (isArray ? Object.setPrototypeOf([], prototype) : Object.create(prototype)) as Fields,
  );
  for (const key of Reflect.ownKeys(source)) {
    const field = Object.getOwnPropertyDescriptor(source, key)!;
    if (field.get) Object.defineProperty(copy, key, copyOnRead(source, key, field.enumerable, copies));
    // The options of a Sequelize row's query lead to its models and its connection.
    else if (key === '_options' && 'dataValues' in source) setField(copy, key, { ...field.value });
    else if (field.enumerable) setField(copy, key, deepCopy(field.value, copies));
    // A hidden field is a library's own state, such as an ORM's link to its connection.
    else Object.defineProperty(copy, key, field);
  }
  if (prototype && !isArray && hasPrivateState(source, copy, prototype)) borrowMembers(source, copy, copies);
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

/** Stops at `Object.prototype`, of whichever realm. */
function prototypesOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype === null || Object.hasOwn(prototype, 'isPrototypeOf') ? [] : [prototype, ...prototypesOf(prototype)];
}

function canRead(object: object, key: string): boolean {
  try {
    Reflect.get(object, key);
    return true;
  } catch {
    return false;
  }
}
