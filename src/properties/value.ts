import { annotation, type FieldAnnotation, type ParameterAnnotation } from '../annotations/decorator.js';
import { computed, Dependency } from '../annotations/dependency.js';
import { HaricotError } from '../errors/haricot-error.js';
import type { Duration } from './duration.js';
import { splitList, type Environment } from './environment.js';
import { placeholderNames } from './placeholders.js';
import type { PropertyValue } from './property-source.js';
import { convert, isScalarType, type ScalarType } from './property-type.js';

/** A type that `@Value` converts to: a scalar, or a list of one, such as `[Number]`. */
export type ValueType = ScalarType | readonly [ScalarType];

/** What a `ValueType` gives. */
export type ValueOf<T> = T extends readonly [infer Item]
  ? ValueOf<Item>[]
  : T extends (value: never) => infer Primitive
    ? Primitive
    : Duration;

/** Keeps its expression, so that a property counts as used before a lazy bean is created. */
export class ValueDependency<T> extends Dependency<T> {
  constructor(
    readonly expression: string,
    type: ValueType,
  ) {
    const { types, resolve } = computed([], ({ factory, consumer, position }) => {
      const place = typeof position === 'number' ? `parameter ${position + 1}` : position;
      const origin = consumer ? `${consumer.label}, ${place}` : place;
      return evaluate(expression, type, factory.environment, origin) as T;
    });
    super(types, resolve);
  }
}

/**
 * Injects a text with its placeholders expanded, as a string or converted to a type.
 *
 * @example
 * ```ts
 * @Bean(Pool, { inject: [valueOf('${pool.size:5}', Number)] })
 * ```
 */
export function valueOf<const T extends ValueType = StringConstructor>(
  expression: string,
  type?: T,
): Dependency<ValueOf<T>> {
  assertValid(expression, type);
  return new ValueDependency(expression, type ?? String);
}

/**
 * As `valueOf`, on a field or, under legacy decorators, a parameter. A field is set after the constructor has run.
 * Give the type of anything but a string: only `emitDecoratorMetadata` lets it be left out.
 *
 * @example
 * ```ts
 * @Value('${pool.size:5}', Number) size!: number;
 * ```
 */
export function Value(expression: string, type?: ValueType): FieldAnnotation & ParameterAnnotation {
  assertValid(expression, type);
  const injection = (reflected: unknown): Dependency<unknown> =>
    new ValueDependency(
      expression,
      type ?? (isScalarType(reflected) ? reflected : reflected === Array ? [String] : String),
    );
  return annotation((declaration, index) => {
    if (index === undefined) declaration.value = injection;
    else (declaration.parameters ??= [])[index] = injection;
  });
}

function evaluate(expression: string, type: ValueType, environment: Environment, origin: string): unknown {
  // Where the expression is one placeholder, a value that does not fit is blamed on the place that set it.
  const only = /^\$\{([^${}:]+)(:[^}]*)?}$/.exec(expression)?.[1]?.trim() ?? '';
  const written = (): PropertyValue => {
    // A default is a value, so only the first name stands for the expression.
    const name = `\${${placeholderNames(expression)[0] ?? '…'}}`;
    return environment.expand({ name, value: expression, origin }, true);
  };
  if (typeof type === 'function') return convert(environment.find(only) ?? written(), type);
  return (environment.findList(only) ?? splitList(written())).map((item) => convert(item, type[0]));
}

function assertValid(expression: string, type: ValueType | undefined): void {
  if (typeof expression !== 'string' || !expression.includes('${') || expression.includes('#{')) {
    throw new HaricotError('INVALID_DECLARATION', '@Value and valueOf take a text with ${…} in it, and no #{…}', {
      action: "Write '${name}' or '${name:default}', in plain quotes. Compute anything else in a @Bean method.",
    });
  }
  if (type === undefined || isScalarType(Array.isArray(type) ? type[0] : type)) return;
  throw new HaricotError('INVALID_DECLARATION', '@Value and valueOf cannot convert to this type', {
    action:
      'Give String, Number, Boolean, Duration or a list such as [Number]. For more, use @ConfigurationProperties.',
  });
}
