import { types as is } from 'node:util';
import { HaricotError } from 'haricot';
import {
  detach,
  DetachedRow,
  documentData,
  extraFields,
  isMongooseDocument,
  isSequelizeRow,
  modelOf,
  sequelizeFields,
} from './orm-rows.js';
import { classNameOf, type TypeRegistry, unshareable } from './session-types.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

const MAX_DEPTH = 100;

/**
 * Turns a value into plain JSON. What JSON lacks becomes an object with a tag, such as `{ "@date": 0 }`. A field
 * whose name could be taken for a tag, or for the prototype, gets `@@` before it.
 */
export function toJson(root: unknown, name: string, types: TypeRegistry): Json {
  return new Converter(name, types).convert(root);
}

class Converter {
  private readonly ancestors: object[] = [];
  /** The way from the root to the value at hand, for errors. */
  private readonly path: (string | number)[] = [];

  constructor(
    private readonly name: string,
    private readonly types: TypeRegistry,
  ) {}

  convert(value: unknown): Json {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return { '@number': '-0' };
        return Number.isFinite(value) ? value : { '@number': String(value) };
      case 'bigint':
        return { '@bigint': String(value) };
      case 'undefined':
        return { '@undefined': true };
      case 'object': {
        if (value === null) return null;
        if (this.ancestors.includes(value)) throw this.unstorable('a cycle');
        if (this.ancestors.push(value) > MAX_DEPTH) throw this.unstorable(`more than ${MAX_DEPTH} levels`);
        const json = this.convertObject(value);
        this.ancestors.pop();
        return json;
      }
      default:
        throw this.unstorable(`a ${typeof value}`);
    }
  }

  /** Each realm, such as a test's under Jest, has its own built-in prototypes, so none is recognised by identity. */
  private convertObject(value: object): Json {
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === null) return { '@class': null, ...this.fields(value) };
    if (isObjectPrototype(prototype)) return this.fields(value);
    if (isObjectPrototype(Object.getPrototypeOf(prototype) as object | null)) {
      if (Array.isArray(value)) return this.items(value);
      if (is.isDate(value)) return { '@date': this.convert(value.getTime()) };
      if (is.isSet(value)) return { '@set': this.items(value) };
      if (is.isMap(value)) return { '@map': this.items(value) };
    }
    if (Buffer.isBuffer(value)) return { '@buffer': value.toString('base64') };
    // Other built-in objects, such as a RegExp or a Promise, keep their state where it cannot be read.
    if (Object.prototype.toString.call(value) !== '[object Object]') {
      throw this.unstorable(`an instance of ${classNameOf(prototype)}`);
    }
    return this.convertInstance(value, prototype);
  }

  private convertInstance(value: object, prototype: object): Json {
    const type = this.types.nameOf(prototype);
    if (isSequelizeRow(value)) {
      return type === undefined ? this.detached(value) : { '@class': type, ...this.fields(sequelizeFields(value)) };
    }
    if (isMongooseDocument(value)) {
      if (type === undefined || !modelOf(prototype)) return this.detached(value);
      return { '@document': [type, this.fields(documentData(value)), this.fields(extraFields(value))] };
    }
    // Some versions of ObjectId hide their bytes. Mongoose casts the text back wherever it expects one.
    if ('_bsontype' in value && (type === undefined || Object.keys(value).length === 0)) {
      return JSON.parse(JSON.stringify(value)) as Json;
    }
    if (type === undefined) throw unshareable(prototype, this.describe(`an instance of ${classNameOf(prototype)}`));
    return { '@class': type, ...this.fields(value) };
  }

  private detached(row: Parameters<typeof detach>[0]): Json {
    const { columns, computed } = detach(row);
    const json = { '@class': this.types.nameOf(DetachedRow.prototype)!, ...this.fields(columns) };
    const [depth, steps] = [this.ancestors.length, this.path.length];
    for (const [key, value] of Object.entries(computed)) {
      if (Object.is(value, columns[key])) continue;
      try {
        Object.assign(json, this.fields({ [key]: value }));
      } catch {
        // A getter that gives a service or a promise is not a part of the row's data.
        [this.ancestors.length, this.path.length] = [depth, steps];
      }
    }
    return json;
  }

  private fields(object: object): Record<string, Json> {
    const json: Record<string, Json> = {};
    for (const [key, field] of Object.entries(object)) {
      json[key.startsWith('@') || key === '__proto__' ? `@@${key}` : key] = this.child(key, field);
    }
    return json;
  }

  private items(items: Iterable<unknown>): Json[] {
    return Array.from(items, (item, index) => this.child(index, item));
  }

  private child(step: string | number, value: unknown): Json {
    this.path.push(step);
    const json = this.convert(value);
    this.path.pop();
    return json;
  }

  private describe(what: string): string {
    const steps = this.path.map((step) =>
      /^[a-z_$][\w$]*$/i.test(`${step}`) ? `.${step}` : `[${JSON.stringify(step)}]`,
    );
    // The name may be a user's text, and the message is logged.
    const name = JSON.stringify(this.name);
    return `the session value ${name} holds ${what}${steps.length > 0 ? ` at ${name.slice(1, -1)}${steps.join('')}` : ''}`;
  }

  private unstorable(what: string): HaricotError {
    return new HaricotError('UNSTORABLE_SESSION_VALUE', this.describe(what), {
      action:
        'A session can keep primitives, arrays, plain objects, Date, Map, Set, Buffer, and instances of your classes ' +
        'whose fields are such values. Store the data alone, and rebuild the rest from it.',
    });
  }
}

function isObjectPrototype(prototype: object | null): boolean {
  if (prototype === Object.prototype) return true;
  return prototype !== null && Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}
