import { HaricotError } from '../errors/haricot-error.js';
import { Duration, parseDuration, type DurationUnit } from './duration.js';
import type { PropertyValue } from './property-source.js';

/** A type that the text of a property can be converted to. */
export type ScalarType = StringConstructor | NumberConstructor | BooleanConstructor | typeof Duration;

/** A class whose fields are properties. */
export type GroupType = new () => object;

/** A scalar type, or a list of scalars or groups: `[Number]`, `[Server]`. */
export type PropertyType = ScalarType | readonly [ScalarType | GroupType];

/** How a field of a `@ConfigurationProperties` class is converted and validated. */
export interface PropertyOptions {
  /** By default the type of the field's initial value, and `String` if it has none. */
  type?: PropertyType;
  /** Makes the field a map, held in an object or a `Map`, with values of this type. */
  mapOf?: ScalarType | GroupType;
  /** Another full name for the field or group, such as Spring Boot's. Within one source, its own name wins. */
  alias?: string;
  required?: boolean;
  /** The values allowed. They match in any letter case. */
  oneOf?: readonly string[];
  /** Bounds for a number, or for a duration in milliseconds. */
  min?: number;
  max?: number;
  /** The unit of a duration that is written as a bare number; `ms` by default. */
  unit?: DurationUnit;
}

const BOOLEANS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

export function isScalarType(type: unknown): type is ScalarType {
  return type === String || type === Number || type === Boolean || type === Duration;
}

/** The error for an invalid property. It never shows the value, which may be a secret under the wrong name. */
export function invalidProperty(property: PropertyValue, expected: string, action: string): HaricotError {
  return new HaricotError('INVALID_PROPERTY', `the property ${property.name} is not ${expected}`, {
    details: [['Set in', property.origin]],
    action,
  });
}

/** Converts and validates. */
export function convert(property: PropertyValue, type: ScalarType, options: PropertyOptions = {}): unknown {
  const { oneOf, min = -Infinity, max = Infinity, unit } = options;
  const text = property.value.trim();
  const fail = (expected: string, action: string): never => {
    throw invalidProperty(property, expected, action);
  };
  const inRange = (amount: number, suffix = ''): void => {
    if (amount >= min && amount <= max) return;
    const bounds = [min > -Infinity && `at least ${min}${suffix}`, max < Infinity && `at most ${max}${suffix}`];
    fail('in range', `Use a value that is ${bounds.filter(Boolean).join(' and ')}.`);
  };

  if (type === Boolean) return BOOLEANS.get(text.toLowerCase()) ?? fail('a boolean', 'Write true or false.');
  if (type === Number) {
    const isDecimal = /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
    if (!isDecimal) fail('a number', 'Write digits, with a point for a fraction and no other separator.');
    inRange(Number(text));
    return Number(text);
  }
  if (type === Duration) {
    const length =
      parseDuration(text.replace(/^[-+]/, ''), unit) ??
      fail('a duration', 'Write it as in 500ms, 30s, 15m, 12h or 7d.');
    const duration = text.startsWith('-') ? new Duration(0 - length.millis) : length;
    inRange(duration.millis, 'ms');
    return duration;
  }
  if (!oneOf) return property.value;
  const choice = oneOf.find((each) => each.toLowerCase() === text.toLowerCase());
  return choice ?? fail('one of its choices', `Use one of: ${oneOf.join(', ')}.`);
}
