import { membersOf } from '../annotations/declarations.js';
import { classOf } from '../annotations/bean-type.js';
import { HaricotError } from '../errors/haricot-error.js';
import { Duration } from './duration.js';
import type { Environment, Query } from './environment.js';
import { childName } from './property-names.js';
import type { PropertyValue } from './property-source.js';
import { convert, invalidProperty, isScalarType } from './property-type.js';
import type { GroupType, PropertyOptions, PropertyType, ScalarType } from './property-type.js';

/** Sets the fields of objects from the properties of an environment. */
export class Binder {
  constructor(private readonly environment: Environment) {}

  bind(target: object, group: Query): object {
    const fields = target as Record<string, unknown>;
    const type = classOf(target);
    const members = type && membersOf(type);
    const decorated = [...(members ?? [])].filter(([, member]) => member.property).map(([key]) => key as string);
    for (const key of new Set([...Object.keys(fields), ...decorated])) {
      const options = members?.get(key)?.property ?? {};
      const { names, source } = childOf(
        group,
        key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
      );
      const query = { names: options.alias ? [...names, options.alias] : names, source };
      fields[key] = this.field(fields[key], query, options) ?? fields[key];
      if (options.required && isUnset(fields[key])) throw missingProperty(names[0]!);
    }
    return target;
  }

  private field(initial: unknown, query: Query, options: PropertyOptions): unknown {
    const type = options.type ?? typeOf(initial);
    if (options.mapOf) return this.map(initial, query, options.mapOf, options);
    if (!type) return typeof initial === 'object' ? this.bind(initial!, query) : undefined;
    for (const name of query.names) this.environment.usage.names.add(name);
    if (typeof type !== 'function') return this.list(query, type[0], options);
    const property = this.environment.search(query);
    // An empty value, as in `PORT=`, keeps the default. Only an unconstrained string can be empty.
    if (!property || (property.value.trim() === '' && (type !== String || options.oneOf))) return undefined;
    return convert(property, type, options);
  }

  private list(query: Query, type: ScalarType | GroupType, options: PropertyOptions): unknown[] | undefined {
    if (isScalarType(type)) return this.environment.searchList(query)?.map((item) => convert(item, type, options));
    const [list] = this.environment.lists(query);
    if (list?.whole?.value) throw invalidProperty(list.whole, 'a list of groups', 'Set the fields of name[0] instead.');
    return list?.items.map((name) => this.bind(new type(), { names: [name], source: list.source }));
  }

  /** Unlike a list, a map takes entries from every source. A variable overrides a key in any spelling. */
  private map(initial: unknown, query: Query, type: ScalarType | GroupType, options: PropertyOptions): object {
    const entries = new Map<string, unknown>(initial instanceof Map ? initial : Object.entries(initial ?? {}));
    const spellings = new Map([...entries.keys()].map((key) => [relaxed(key), key]));
    const winners = new Map<string, { property: PropertyValue; forms: Set<string> }>();
    for (const { source, name } of this.environment.places(query).reverse()) {
      for (const { key: rest, property } of source.below(name)) {
        const form = isScalarType(type) ? rest : /^(\[.*?]|[^.[]*)/.exec(rest)![0];
        const written = form.replace(/^\[(.*)]$/, '$1');
        const key = (source.naming === 'variables' && spellings.get(relaxed(written))) || written;
        spellings.set(relaxed(key), key);
        winners.set(key, { property, forms: (winners.get(key)?.forms ?? new Set<string>()).add(form) });
        if (isScalarType(type)) this.environment.usage.used.add(property);
      }
    }
    for (const [key, { property, forms }] of winners) {
      if (isScalarType(type)) entries.set(key, convert(this.environment.expand(property), type, options));
      else entries.set(key, this.bind(entries.get(key) ?? new type(), childOf(query, ...forms)));
    }
    return initial instanceof Map ? entries : Object.fromEntries(entries);
  }
}

function childOf({ names, source }: Query, ...keys: string[]): Query {
  return { names: names.flatMap((name) => keys.map((key) => childName(name, key))), source };
}

function relaxed(key: string): string {
  return key.toLowerCase().replace(/[-_.]/g, '');
}

function typeOf(initial: unknown): PropertyType | undefined {
  if (Array.isArray(initial)) return [(typeOf(initial[0]) ?? (initial[0] as object).constructor) as GroupType];
  if (initial instanceof Duration) return Duration;
  if (initial === undefined || initial === null || typeof initial === 'string') return String;
  return typeof initial === 'number' ? Number : typeof initial === 'boolean' ? Boolean : undefined;
}

function isUnset(value: unknown): boolean {
  return Array.isArray(value) ? value.length === 0 : (value ?? '') === '';
}

function missingProperty(name: string): HaricotError {
  const variable = name.toUpperCase().replace(/[.[-]/g, '_').replaceAll(']', '');
  return new HaricotError('MISSING_PROPERTY', `the property ${name} is not set`, {
    action: `Set it, for instance with --${name}=… or the environment variable ${variable}.`,
  });
}
