import type { DependencyContainer } from 'tsyringe';
import type { Logger } from '../logging/logger.js';
import type { Logging } from '../logging/logging.js';
import type { Environment } from '../properties/environment.js';
import type { BeanType, Class, Token } from './bean-type.js';

/** Who asks for a value, where in their code, and what the value can be computed from. */
export interface InjectionPoint {
  readonly factory: {
    readonly environment: Environment;
    readonly logging: Logging;
    readonly container: DependencyContainer;
  };
  readonly consumer: { readonly label: string };
  /** The index of a parameter, or words for another place. */
  readonly position: number | string;
}

/** How the bean factory resolves a dependency. */
export type Resolution =
  | { readonly kind: 'list' | 'provider'; readonly type: BeanType }
  | { readonly kind: 'required' | 'optional'; readonly type: BeanType; readonly qualifier?: string }
  | { readonly kind: 'lazy'; readonly type: () => BeanType }
  /** The beans of the type or name in `after` are created first. */
  | {
      readonly kind: 'computed';
      readonly compute: (point: InjectionPoint) => unknown;
      readonly after?: BeanType | string;
    };

declare const injectedType: unique symbol;

/** An entry of an `inject` list that asks for something other than the one bean of a type. */
export class Dependency<T> {
  declare readonly [injectedType]: T;

  /** @internal */
  constructor(
    /** @internal The types that it names, to be checked at start-up. */
    readonly types: readonly BeanType[],
    /** @internal */
    readonly resolve: Resolution,
  ) {}
}

/** An entry of an `inject` list. */
export type Injectable<T = unknown> = BeanType<T> | Dependency<T>;

/** The arguments that an `inject` list gives. */
export type Injected<I extends readonly Injectable[]> = {
  -readonly [K in keyof I]: I[K] extends Dependency<infer T> | Token<infer T> | Class<infer T> ? T : never;
};

/** A dependency whose value is not a bean. */
export function computed<T>(types: readonly BeanType[], compute: (point: InjectionPoint) => T): Dependency<T> {
  return new Dependency(types, { kind: 'computed', compute });
}

/** Injects every bean of a type, by `@Order`. The list may be empty, and never holds the bean that asks. */
export function listOf<T>(type: BeanType<T>): Dependency<T[]> {
  return new Dependency([type], { kind: 'list', type });
}

/** Injects the bean of a type, or `undefined` where there is none. */
export function optional<T>(type: BeanType<T>): Dependency<T | undefined> {
  return new Dependency([type], { kind: 'optional', type });
}

/** Injects the bean of a type that has this name or this `@Qualifier`. */
export function qualified<T>(type: BeanType<T>, qualifier: string): Dependency<T> {
  return new Dependency([type], { kind: 'required', type, qualifier });
}

/** Injects a proxy that looks up the bean at first use. It breaks a cycle of beans, or of imports. */
export function lazy<T extends object>(type: () => BeanType<T>): Dependency<T> {
  return new Dependency([], { kind: 'lazy', type });
}

/** Injects the logger of this name, whose level the property `logging.level.<name>` sets. */
export function loggerFor(name: string): Dependency<Logger> {
  return computed([], ({ factory }) => factory.logging.logger(name));
}
