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

/** One spelling for `spring.remember-me.key`, `rememberMe.key` and the like. `roles[0]` becomes `roles.0`. */
function canonicalName(name: string): string {
  return name
    .toLowerCase()
    .replace(/\[([^[\]]*)\]/g, '.$1')
    .replace(/[-_]/g, '')
    .replace(/^spring\./, '');
}

/** `REMEMBER_ME_KEY` does not distinguish dots from dashes, so variable names are compared without either. */
export function variableName(name: string): string {
  return canonicalName(name.replace(/^spring_/i, '')).replaceAll('.', '');
}

export function isVariableName(name: string): boolean {
  return /^[A-Z][A-Z\d_]*$/.test(name);
}

export function childName(parent: string, key: string): string {
  return parent === '' || key.startsWith('[') ? parent + key : `${parent}.${key}`;
}

/** The properties from one source. If a name is repeated, the last value wins. */
export class PropertySource {
  private readonly byName = new Map<string, PropertyValue>();
  private byVariableName: Map<string, PropertyValue> | undefined;
  private readonly keyOf: (name: string) => string;

  constructor(
    readonly values: readonly PropertyValue[],
    readonly naming: 'properties' | 'variables' = 'properties',
  ) {
    this.keyOf = naming === 'variables' ? variableName : canonicalName;
    for (const value of values) this.byName.set(this.keyOf(value.name), value);
  }

  get(name: string): PropertyValue | undefined {
    if (!isVariableName(name)) return this.byName.get(this.keyOf(name));
    this.byVariableName ??= new Map(this.values.map((value) => [variableName(value.name), value]));
    return this.byVariableName.get(variableName(name));
  }

  /** The properties under a name, each with the rest of its own name: `host`, `[0].host`. */
  below(name: string): { key: string; property: PropertyValue }[] {
    const prefix = this.keyOf(name);
    const isVariables = this.naming === 'variables';
    const found = [];
    for (const [whole, property] of this.byName) {
      if (!whole.startsWith(isVariables ? prefix : `${prefix}.`)) continue;
      for (const { index } of property.name.matchAll(isVariables ? /[_.]/g : /[.[]/g)) {
        if (this.keyOf(property.name.slice(0, index)) !== prefix) continue;
        const key = property.name.slice(index).replace(/^[_.]/, '');
        found.push({ key: isVariables ? key.toLowerCase().replaceAll('_', '.') : key, property });
        break;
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
