import type { Class } from './bean-type.js';
import type { Injectable, Injected } from './dependency.js';
import type { Source } from './source.js';
import type { Declaration } from './declarations.js';
import { annotation, optionalParentheses, type ClassAnnotation } from './decorator.js';

/** The options of a class that is a bean. */
export interface ComponentOptions<I extends readonly Injectable[] = readonly Injectable[]> {
  /** One entry for each parameter of the constructor. May be left out under `emitDecoratorMetadata`. */
  inject?: I;
  /** By default the class's name with a small first letter, which a minifier changes. */
  name?: string;
}

/** Where an auto-configuration stands among the others. One that the app does not have is passed over. */
export interface AutoConfigurationOrder {
  before?: readonly Class[];
  after?: readonly Class[];
}

/** The forms of `@Component`, `@Configuration` and the like. */
interface Stereotype<Extra = unknown> extends ClassAnnotation {
  (options?: ComponentOptions & Extra & { inject?: never }): ClassAnnotation;
  <const I extends readonly Injectable[]>(
    options: ComponentOptions<I> & Extra,
  ): ClassAnnotation<new (...args: Injected<I>) => unknown>;
}

/** The options of a class that has `@Bean` methods. */
export interface ConfigurationOptions {
  /**
   * `true` makes a call to one of its `@Bean` methods return the container's bean, as in Spring. Otherwise the call is a
   * plain one that creates another object, and logs a warning unless this is `false`.
   */
  proxyBeanMethods?: boolean;
}

function stereotype<Extra>(role: Declaration['role']): Stereotype<Extra> {
  return optionalParentheses((options: ComponentOptions & ConfigurationOptions & AutoConfigurationOrder = {}) => {
    const { inject, name, before, after, proxyBeanMethods } = options;
    return annotation((declaration) =>
      Object.assign(declaration, { role, inject, name, before, after, proxyBeanMethods }),
    );
  });
}

/** Marks a class whose `@Bean` methods create beans. Configurations are created before other beans. */
export const Configuration: Stereotype<ConfigurationOptions> = stereotype('configuration');

/** Marks a configuration that is read after all of the app's own, so that its conditions see the app's beans. */
export const AutoConfiguration: Stereotype<ConfigurationOptions & AutoConfigurationOrder> =
  stereotype('auto-configuration');

/**
 * Marks a class that is a bean itself, once an `@Import` names it.
 *
 * @example
 * ```ts
 * @Component({ inject: [Mailer] })
 * class Invitations {
 *   constructor(private readonly mailer: Mailer) {}
 * }
 * ```
 */
export const Component: Stereotype = stereotype('component');

/** Marks a `@Component` that holds business logic. */
export const Service: Stereotype = Component;

/** Brings configurations, components and starters into the app. Nothing is found by scanning files. */
export function Import(...sources: Source[]): ClassAnnotation {
  return annotation((declaration) => (declaration.imports = sources.concat(declaration.imports ?? [])));
}
