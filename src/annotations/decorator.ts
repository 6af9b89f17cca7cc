/* Every decorator here has two call signatures: the legacy one (`experimentalDecorators`) and the standard one. */
import type { Class } from './bean-type.js';
import { HaricotError } from '../errors/haricot-error.js';
import { declare, declareMember, holderOf, type Declaration } from './declarations.js';

export type AnyMethod = (...args: never[]) => unknown;

/** A decorator for classes that fit `C`. */
export type ClassAnnotation<C = Class> = (target: C, context?: ClassDecoratorContext) => void;

/** A decorator for methods that fit `M`. */
export interface MethodAnnotation<M = AnyMethod> {
  <F extends M>(target: object, key: string | symbol, descriptor: TypedPropertyDescriptor<F>): void;
  (method: M, context: { readonly kind: 'method' }): void;
}

/** A decorator for fields. */
export interface FieldAnnotation {
  (target: object, key: string | symbol): void;
  (value: undefined, context: { readonly kind: 'field' }): void;
}

/** A decorator for parameters, which only legacy decorators allow. */
export type ParameterAnnotation = (target: object, key: string | symbol | undefined, index: number) => void;

/** A decorator for whatever declares a bean: a class or a `@Bean` method. */
export type BeanAnnotation = ClassAnnotation & MethodAnnotation;

/** A decorator that works with or without parentheses. */
export type Bare<A> = A & (() => A);

type Decorator = (...args: unknown[]) => void;

/** Creates a decorator that writes to the declaration of whatever it is put on. */
export function annotation<A>(write: (declaration: Declaration, parameterIndex?: number) => void): A {
  // It must return nothing: what a decorator returns takes the place of the class or the method.
  const decorator: Decorator = (target, place, index) => {
    write(declarationAt(target as object, place), typeof index === 'number' ? index : undefined);
  };
  return decorator as A;
}

/** Lets a factory of decorators be used as a decorator itself: `@Primary` as well as `@Primary()`. */
export function optionalParentheses<A>(factory: (...args: never[]) => unknown, isApplied = isAppliedToAnything): A {
  const decorator = (...args: unknown[]): unknown =>
    isApplied(args) ? (factory() as Decorator)(...args) : factory(...(args as never[]));
  return decorator as A;
}

/** Tells `@Bean` on a method from `@Bean(Type, options)`, whose first argument is a class too. */
export function isAppliedToMember([, place]: unknown[]): boolean {
  return typeof place === 'string' || typeof place === 'symbol' || isContext(place);
}

function isAppliedToAnything(args: unknown[]): boolean {
  return typeof args[0] === 'function' || isAppliedToMember(args);
}

function isContext(place: unknown): place is DecoratorContext {
  return typeof place === 'object' && place !== null && 'addInitializer' in place;
}

function declarationAt(target: object, place: unknown): Declaration {
  if (place === undefined) return declare(holderOf(target as Class));
  if (!isContext(place)) {
    const isStatic = typeof target === 'function';
    return declareMember(holderOf((isStatic ? target : target.constructor) as Class), place as string, isStatic);
  }
  if (!place.metadata) {
    throw new HaricotError('UNSUPPORTED_DECORATORS', 'this compiler gives decorators no metadata object', {
      action: 'Compile with TypeScript 5.2 or later, or set "experimentalDecorators": true in tsconfig.json.',
    });
  }
  if (place.kind === 'class') return declare(place.metadata);
  if (place.private) {
    throw new HaricotError('INVALID_DECLARATION', `the decorated member ${String(place.name)} is private`, {
      action: 'Remove the # from its name: the container has to reach it.',
    });
  }
  return declareMember(place.metadata, place.name, place.static);
}
