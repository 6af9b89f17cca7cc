import { hydrate, modelOf } from './orm-rows.js';
import type { TypeRegistry } from './session-types.js';
import type { Json } from './to-json.js';

/** A stored value names a class that this context does not know. */
export class UnknownTypeError extends Error {
  constructor(readonly typeName: string) {
    super(`unknown session type ${typeName}`);
  }
}

/** The reverse of `toJson`. It runs no constructor and no setter, except that Mongoose creates its documents. */
export function fromJson(json: Json, types: TypeRegistry): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map((item) => fromJson(item, types));

  const target = '@class' in json ? instanceOf(json['@class'] as string | null, types) : {};
  for (const key of Object.keys(json)) {
    const field = json[key] as Json;
    if (key === '@class') continue;
    if (!key.startsWith('@')) defineField(target, key, fromJson(field, types));
    else if (key.startsWith('@@')) defineField(target, key.slice(2), fromJson(field, types));
    else if (key === '@document') return documentOf(fromJson(field, types) as StoredDocument, types);
    else return builtIn(key, fromJson(field, types));
  }
  return target;
}

/** Sets an own property, even where the name is `__proto__` or that of an inherited accessor. */
export function defineField(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key in target)
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  else target[key] = value;
}

function instanceOf(name: string | null, types: TypeRegistry): Record<string, unknown> {
  const prototype = name === null ? null : types.prototypeOf(name);
  if (prototype === undefined) throw new UnknownTypeError(String(name));
  return Object.create(prototype) as Record<string, unknown>;
}

type StoredDocument = [name: string, data: Record<string, unknown>, extras: object];

function documentOf([name, data, extras]: StoredDocument, types: TypeRegistry): object {
  const prototype = types.prototypeOf(name);
  const model = prototype && modelOf(prototype);
  if (!model) throw new UnknownTypeError(name);
  const document = hydrate(model, data);
  for (const [key, value] of Object.entries(extras)) if (!(key in document)) document[key] = value;
  return document;
}

function builtIn(tag: string, content: unknown): unknown {
  switch (tag) {
    case '@undefined':
      return undefined;
    case '@number':
      return Number(content);
    case '@bigint':
      return BigInt(content as string);
    case '@date':
      return new Date(content as number);
    case '@set':
      return new Set(content as unknown[]);
    case '@map':
      return new Map(content as [unknown, unknown][]);
    case '@buffer':
      return Buffer.from(content as string, 'base64');
    default:
      throw new SyntaxError('unknown tag');
  }
}
