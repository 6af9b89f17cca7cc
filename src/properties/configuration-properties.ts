import { declarationsOf } from '../annotations/declarations.js';
import { annotation, type ClassAnnotation, type FieldAnnotation } from '../annotations/decorator.js';
import type { Class } from '../annotations/bean-type.js';
import { computed, type Dependency } from '../annotations/dependency.js';
import { Binder } from './binder.js';
import { childName } from './property-names.js';
import type { GroupType, PropertyOptions } from './property-type.js';

/** The options of `@ConfigurationProperties`. */
export interface ConfigurationPropertiesOptions {
  /** Names under the prefix that users may expect to work, each with the advice for the warning that they get. */
  unsupported?: Readonly<Record<string, string>>;
}

/**
 * Makes a class a bean whose fields are set from the properties under a prefix. A field's initial value is its
 * default and gives its type; an object is a nested group.
 *
 * @example
 * ```ts
 * @ConfigurationProperties('mail')
 * class MailProperties {
 *   host = 'localhost';
 *   timeout = Duration.parse('10s');
 * }
 * ```
 */
export function ConfigurationProperties(
  prefix: string,
  options: ConfigurationPropertiesOptions = {},
): ClassAnnotation<new () => object> {
  return annotation((declaration) => {
    declaration.propertyPrefix = prefix;
    declaration.unsupportedProperties = options.unsupported;
  });
}

/** Gives a field of a `@ConfigurationProperties` class a type or a constraint. */
export function Property(options: PropertyOptions): FieldAnnotation {
  return annotation((field) => (field.property = options));
}

export function boundProperties(type: Class, prefix: string): Dependency<object> {
  return computed([], ({ factory: { environment } }) => {
    environment.usage.prefixes.add(prefix);
    for (const [name, advice] of Object.entries(declarationsOf(type).unsupportedProperties ?? {})) {
      environment.usage.unsupported.set(childName(prefix, name), advice);
    }
    return new Binder(environment).bind(new (type as GroupType)(), { names: [prefix] });
  });
}
