import type { Awaitable } from '../awaitable.js';
import type { BeanType } from './bean-type.js';
import type { Injectable, Injected } from './dependency.js';
import { annotation, isAppliedToMember, optionalParentheses, type MethodAnnotation } from './decorator.js';
import { DefinedBean } from './source.js';

/** The options of `@Bean`. */
export interface BeanOptions<I extends readonly Injectable[] = readonly Injectable[]> {
  /** One entry for each parameter. May be left out under `emitDecoratorMetadata`. */
  inject?: I;
  /** The method's name by default. */
  name?: string;
  /** What to call when the context closes, in place of `dispose` or `close`; `false` for nothing. */
  destroyMethod?: string | false;
}

/** The forms of `@Bean`. */
interface BeanDecorator extends MethodAnnotation {
  (): MethodAnnotation;
  <T>(
    type: BeanType<T>,
    options?: BeanOptions & { inject?: never },
  ): MethodAnnotation<(...args: never[]) => Awaitable<T>>;
  <T, const I extends readonly Injectable[]>(
    type: BeanType<T>,
    options: BeanOptions<I>,
  ): MethodAnnotation<(...args: Injected<I>) => Awaitable<T>>;
}

/**
 * Declares that a method creates a bean. It may be async or static.
 *
 * @example
 * ```ts
 * @Bean(UserDetailsService, { inject: [DataSource] })
 * users(dataSource: DataSource) {
 *   return new JdbcUserDetailsManager(dataSource);
 * }
 * ```
 */
export const Bean: BeanDecorator = optionalParentheses(
  (...args: [] | [BeanType, BeanOptions?]) =>
    annotation((declaration) => {
      declaration.role = 'bean';
      if (args.length === 0) return;
      const [type, { inject, name, destroyMethod } = {}] = args;
      Object.assign(declaration, { type: [type], inject, name, destroyMethod });
    }),
  isAppliedToMember,
);

/** The options of `defineBean`. */
export interface DefineBeanOptions<I extends readonly Injectable[] = readonly Injectable[]> extends BeanOptions<I> {
  /** What would stand above a `@Bean` method, such as `[Primary, ConditionalOnMissingBean()]`. */
  annotations?: readonly MethodAnnotation[];
}

/**
 * Declares a bean without decorators. Pass it to `run` or `@Import`.
 *
 * @example
 * ```ts
 * const users = defineBean(UserDetailsService, (db) => new JdbcUserDetailsManager(db), { inject: [DataSource] });
 * ```
 */
export function defineBean<T, const I extends readonly Injectable[] = []>(
  type: BeanType<T>,
  factory: (...args: Injected<I>) => Awaitable<NoInfer<T>>,
  options: DefineBeanOptions<I> = {},
): DefinedBean {
  return new DefinedBean(type, factory, options);
}
