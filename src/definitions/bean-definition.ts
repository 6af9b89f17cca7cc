import type { BeanType, Class } from '../annotations/bean-type.js';
import type { Injectable } from '../annotations/dependency.js';

/** What is known of a bean before it is created. It never changes: run-time state is kept by the bean factory. */
export interface BeanDefinition {
  readonly name: string;
  /** The type that it was declared as. */
  readonly type: BeanType;
  /** Every type that it matches. */
  readonly types: readonly BeanType[];
  /** Its declaration, for messages: `App.users`, or the name of its class. */
  readonly label: string;
  readonly primary: boolean;
  readonly scope: 'singleton' | 'prototype';
  readonly lazy: boolean;
  /** Its own `@Order`, else that of its declared type. */
  readonly order: number | undefined;
  /** @internal */
  readonly qualifiers: readonly string[];
  /** @internal */
  readonly dependsOn: readonly (BeanType | string)[];
  /** @internal */
  readonly conditions: readonly unknown[];
  /** @internal */
  readonly destroyMethod: string | false | undefined;
  /** @internal The class, method or function in the user's source. */
  readonly code: Class | ((...args: never[]) => unknown);
  /** @internal */
  readonly isConfiguration: boolean;
  /** @internal The class that declares this `@Bean` method. */
  readonly configuration: BeanDefinition | undefined;
  /** @internal The key of this `@Bean` method. */
  readonly method: string | symbol | undefined;
  /** @internal A static method needs no instance of its configuration. */
  readonly isStatic: boolean;
  /** @internal */
  readonly parameters: readonly Injectable[];
  /** @internal Calls the constructor, method or function. */
  readonly instantiate: (args: unknown[], configuration: unknown) => unknown;
}

export function byOrder(a: { order?: number | undefined }, b: { order?: number | undefined }): number {
  return (a.order ?? Infinity) - (b.order ?? Infinity) || 0;
}
