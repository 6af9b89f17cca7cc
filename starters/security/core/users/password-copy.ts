// Users are the app's own objects, of any class, and a store may hand the same one out again. So a password is never
// changed or erased in place: these functions create a copy of the same class.

type Fields = Record<PropertyKey, unknown>;
type Swap = readonly [from: unknown, to: string | undefined];

const SECRET_FIELD = /pass|pw|hash|secret|credential/i;
const HASH_FIELD = /^_?((password|passwd|pwd?)_?(hash|digest)|(hashed|encrypted|encoded)_?password)$/i;
const PRIVATE_ACCESS = /\.#|__(classP|p)rivate/;
/** Reaches `_doc.local._doc.password`, in a Mongoose subdocument. */
const MAX_DEPTH = 4;

const privateFieldsByPrototype = new WeakMap<object, boolean>();

/** A copy of `user` with no `password`, nor a field such as `passwordHash`, or `user` itself if it has neither. */
export function withoutPassword<T extends object>(user: T): T {
  const { password } = user as Fields;
  const copy = password === undefined || password === null ? user : withPassword(user, undefined);
  // The columns of an ORM's row may be getters of its class, with the values in a field such as `dataValues`.
  const keys: string[] = [];
  for (const holder of [copy, ...prototypesOf(copy)]) {
    for (const key of Object.getOwnPropertyNames(holder)) if (HASH_FIELD.test(key)) keys.push(key);
  }
  return keys.reduce(withoutField, copy);
}

function withoutField<T extends object>(user: T, key: string): T {
  const hash = read(user, key)?.value;
  if (!hash || typeof hash === 'function') return user;
  const swap: Swap = [hash, undefined];
  return copyOf(user, { ...swappedFields(user, swap, MAX_DEPTH), [key]: undefined }, swap);
}

/** A copy of `user` with another password, also in the fields behind a `password` getter, such as a wrapped row. */
export function withPassword<T extends object>(user: T, password: string | undefined): T {
  const swap: Swap = [(user as Fields).password, password];
  const hidden = password === undefined ? 'password' : undefined;
  return copyOf(user, { ...swappedFields(user, swap, MAX_DEPTH), password }, swap, hidden);
}

function swappedFields(source: object, swap: Swap, depth: number): Fields {
  const changes: Fields = {};
  if (!swap[0]) return changes;
  for (const key of Object.getOwnPropertyNames(source)) {
    const value: unknown = Object.getOwnPropertyDescriptor(source, key)?.value;
    const next = swapped(key, value, swap, depth - 1);
    if (!Object.is(next, value)) changes[key] = next;
  }
  return changes;
}

function swapped(key: string, value: unknown, swap: Swap, depth: number): unknown {
  // The field's name counts too, because a plain-text password may equal the username.
  if (value === swap[0] && SECRET_FIELD.test(key)) return swap[1];
  if (depth === 0 || typeof value !== 'object' || Object.prototype.toString.call(value) !== '[object Object]')
    return value;
  const changes = swappedFields(value as object, swap, depth);
  return Object.keys(changes).length > 0 ? copyOf(value as object, changes, swap) : value;
}

/** @param hidden the one of `changes` that is not to be enumerable */
function copyOf<T extends object>(source: T, changes: Fields, swap: Swap, hidden?: string): T {
  const copy = Object.create(Object.getPrototypeOf(source) as object | null) as T;
  const added = Object.keys(changes).filter((key) => !Object.hasOwn(source, key));
  for (const key of [...Reflect.ownKeys(source), ...added]) {
    const own = Object.hasOwn(changes, key)
      ? field(changes[key], key !== hidden)
      : Object.getOwnPropertyDescriptor(source, key)!;
    // Assigning is several times faster than defining, and does the same for a plain field of a new name.
    if (own.writable && own.enumerable && own.configurable && !(key in copy)) (copy as Fields)[key] = own.value;
    else Object.defineProperty(copy, key, own);
  }
  if (hasPrivateState(source)) borrowMembers(source, copy, swap);
  return copy;
}

// `#private` fields show in the class's source. Compiled to WeakMaps and minified, they show as getters that throw.
function hasPrivateState(source: object): boolean {
  const prototypes = prototypesOf(source);
  const [prototype] = prototypes;
  if (!prototype) return false;
  if (!privateFieldsByPrototype.has(prototype)) {
    const shows = prototypes.some(({ constructor }) => PRIVATE_ACCESS.test(String(constructor)));
    privateFieldsByPrototype.set(prototype, shows);
  }
  if (privateFieldsByPrototype.get(prototype)) return true;
  const getters = ['username', 'password', 'authorities'].filter(
    (key) => !('value' in (Object.getOwnPropertyDescriptor(source, key) ?? {})),
  );
  if (getters.length === 0) return false;
  const twin = Object.create(prototype, Object.getOwnPropertyDescriptors(source)) as object;
  return getters.some((key) => !read(twin, key) && read(source, key));
}

// Private fields cannot be copied, so the copy gets each getter's value, and its methods run on the original.
function borrowMembers(source: object, copy: object, swap: Swap): void {
  for (const prototype of prototypesOf(source)) {
    for (const key of Reflect.ownKeys(prototype)) {
      const member = key === 'constructor' ? undefined : read(source, key);
      if (!member) continue;
      const { value } = member;
      if (typeof value !== 'function' && Object.hasOwn(copy, key)) continue;
      const clean = (result: unknown): unknown => swapped(String(key), result, swap, MAX_DEPTH);
      const descriptor =
        typeof value === 'function'
          ? field((...args: unknown[]) => clean(value.apply(source, args)), false)
          : field(clean(value), true);
      Reflect.defineProperty(copy, key, descriptor);
    }
  }
}

/** Stops at `Object.prototype`, of whichever realm. */
function prototypesOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype === null || Object.hasOwn(prototype, 'isPrototypeOf') ? [] : [prototype, ...prototypesOf(prototype)];
}

function read(object: object, key: PropertyKey): { value: unknown } | undefined {
  try {
    return { value: (object as Fields)[key] };
  } catch {
    return undefined;
  }
}

function field(value: unknown, enumerable: boolean): PropertyDescriptor {
  return { value, enumerable, writable: true, configurable: true };
}
