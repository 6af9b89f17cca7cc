import type { BeanOptions } from '../annotations/bean.js';
import { declareMember } from '../annotations/declarations.js';
import type { AnyMethod, MethodAnnotation } from '../annotations/decorator.js';
import { promised, type Awaitable } from '../awaitable.js';
import type { Blueprint } from '../beans/bean-definition.js';
import { isBeanType, type BeanType } from '../beans/bean-type.js';
import { blueprintOf } from '../beans/blueprints.js';
import type { Injectable, Injected } from '../beans/dependency.js';
import { parametersOf } from '../beans/parameters.js';
import type { Condition } from '../conditions/condition.js';
import { erasedBeanType, undefinedType } from '../errors/declaration-failures.js';

/** The options of `defineBean`. */
export interface DefineBeanOptions<I extends readonly Injectable[] = readonly Injectable[]> extends BeanOptions<I> {
  /** What would stand above a `@Bean` method, such as `[Primary, ConditionalOnMissingBean()]`. */
  annotations?: readonly MethodAnnotation[];
}

/** A bean that was declared without a class. */
export class DefinedBean {
  /** Keeps other objects from passing for one at compile time. */
  declare private readonly brand: never;

  /** @internal */
  constructor(
    /** @internal */
    readonly read: () => { blueprint: Blueprint; conditions: readonly Condition[] | undefined },
  ) {}
}

/**
 * Declares a bean without decorators. Pass it to `run` or `@Import`.
 *
 * @example
 * const users = defineBean(UserDetailsService, (db) => new JdbcUserDetailsManager(db), { inject: [DataSource] });
 */
export function defineBean<T, const I extends readonly Injectable[] = []>(
  type: BeanType<T>,
  factory: (...args: Injected<I>) => Awaitable<NoInfer<T>>,
  { annotations = [], ...options }: DefineBeanOptions<I> = {},
): DefinedBean {
  const code = factory as AnyMethod;
  return new DefinedBean(() => {
    if (type === undefined) throw undefinedType({ label: options.name ?? 'defineBean', code }, 'the type');
    const name = options.name ?? type.name.charAt(0).toLowerCase() + type.name.slice(1);
    const site = { label: name, code };
    if (!isBeanType(type)) throw erasedBeanType(site, type);

    const holder = class {};
    for (const annotate of annotations.toReversed()) annotate(holder, name, { value: code });
    const declaration = { ...declareMember(holder, name, true), ...options };
    const parameters = parametersOf(site, declaration, undefined);
    const instantiate = (args: unknown[]): unknown => promised(code(...(args as never[])));
    const making = { ...site, name, type, owner: undefined, parameters, instantiate };
    return { blueprint: blueprintOf(making, declaration, false), conditions: declaration.conditions };
  });
}
