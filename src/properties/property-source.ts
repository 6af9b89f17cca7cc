import { canonicalName, childName, compactName, isSameName, isVariableName, keyUnder } from './property-names.js';
import { invalidProperty } from './property-type.js';

/** A property as one source gives it. */
export interface PropertyValue {
  /** The name as spelled in its source. */
  readonly name: string;
  readonly value: string;
  /** Where it was set, such as `application.yml:12` or `the command line`. */
  readonly origin: string;
}

/** Values in code: flat (`{ 'server.port': 0 }`) or nested (`{ server: { port: 0 } }`). */
export interface Properties {
  readonly [name: string]:
    string | number | boolean | undefined | Properties | readonly (string | number | boolean | Properties)[];
}

/** The properties from one source. If a name is repeated, the last value wins. */
export class PropertySource {
  private readonly byCompactName = new Map<string, PropertyValue[]>();

  constructor(
    readonly values: readonly PropertyValue[],
    readonly naming: 'properties' | 'variables' = 'properties',
  ) {
    for (const value of values) {
      const key = compactName(value.name);
      if (!this.byCompactName.get(key)?.push(value)) this.byCompactName.set(key, [value]);
    }
  }

  get(name: string): PropertyValue | undefined {
    return this.getAll(name)[0];
  }

  /** The property in every spelling that this source has, the winner first. */
  getAll(name: string): PropertyValue[] {
    const candidates = this.byCompactName.get(compactName(name)) ?? [];
    const found = candidates.filter((each) => isSameName(name, each.name, this.naming === 'variables')).reverse();
    return isVariableName(name) ? found.sort((a, b) => Number(b.name === name) - Number(a.name === name)) : found;
  }

  /** The properties under a name, each with the rest of its own name: `host`, `[0].host`. */
  below(name: string): { key: string; property: PropertyValue }[] {
    const prefix = compactName(name);
    const found = [];
    for (const [whole, properties] of this.byCompactName) {
      if (!whole.startsWith(prefix)) continue;
      for (const property of properties) {
        const key = keyUnder(name, property.name, this.naming === 'variables');
        if (key !== undefined) found.push({ key, property });
      }
    }
    return found;
  }

  /** `name[0]`, `name[1]` and so on, as far as this source has them. A gap would lose items, so it is an error. */
  itemNames(name: string): string[] {
    const items = new Map<number, PropertyValue>();
    for (const { key, property } of this.below(name)) {
      const index = /^\[?(\d+)(?:[\].]|$)/.exec(key)?.[1];
      if (index) items.set(Number(index), property);
    }
    for (const [index, property] of items) {
      if (index < items.size) continue;
      throw invalidProperty(property, 'the next item of its list', 'Number the items from 0, all in one source.');
    }
    return Array.from({ length: items.size }, (_, index) => `${name}[${index}]`);
  }
}

/**
 * `--name=value`, and `--name` for `true`. The values of a repeated name are joined into a list.
 * Other arguments, and all after `--`, are the app's own.
 */
export function commandLineSource(args: readonly string[]): PropertySource {
  const options = new Map<string, { name: string; values: string[] }>();
  for (const arg of args) {
    if (arg === '--') break;
    const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) continue;
    const option = options.get(canonicalName(name)) ?? { name, values: [] };
    options.set(canonicalName(name), option);
    if (value !== undefined) option.values.push(value);
  }
  const origin = 'the command line';
  return new PropertySource(
    Array.from(options.values(), ({ name, values }) => ({
      name,
      value: values.length > 0 ? values.join() : 'true',
      origin,
    })),
  );
}

export function variablesOf(variables: Readonly<Record<string, string | undefined>>): PropertyValue[] {
  return Object.entries(variables).flatMap(([name, value]) =>
    value === undefined ? [] : [{ name, value, origin: `the environment variable ${name}` }],
  );
}

export function variablesSource(values: readonly PropertyValue[]): PropertySource {
  // Hosting platforms set PORT. It comes first, so that SERVER_PORT replaces it.
  const ports = values.filter(({ name, value }) => name === 'PORT' && value !== '');
  return new PropertySource([...ports.map((port) => ({ ...port, name: 'SERVER_PORT' })), ...values], 'variables');
}

export function objectSource(properties: Properties, origin: string): PropertySource {
  const flatten = (name: string, value: Properties[string]): PropertyValue[] => {
    if (value === undefined || value === null) return [];
    if (typeof value !== 'object') return [{ name, value: String(value), origin }];
    if (!Array.isArray(value)) {
      return Object.entries(value as Properties).flatMap(([key, each]) => flatten(childName(name, key), each));
    }
    if (value.length === 0) return [{ name, value: '', origin }];
    return value.flatMap((each: Properties[string], index) => flatten(`${name}[${index}]`, each));
  };
  return new PropertySource(flatten('', properties));
}
