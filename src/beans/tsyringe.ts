import type {} from 'reflect-metadata';
import type { DependencyContainer, InjectionToken } from 'tsyringe';
import type { Injection } from '../annotations/declarations.js';
import type { BeanFactory } from './bean-factory.js';
import type { BeanType, Class } from './bean-type.js';
import { Dependency, listOf, optional, type Injectable } from './dependency.js';
import tsyringe from './tsyringe-loader.cjs';

/** What tsyringe's `@inject`, `@injectAll` and `@injectWithTransform` record for a parameter. */
interface Descriptor {
  token: InjectionToken;
  multiple?: boolean;
  isOptional?: boolean;
  transform?: InjectionToken<{ transform(value: unknown, ...args: unknown[]): unknown }>;
  transformArgs?: unknown[];
}

/** A child of tsyringe's root container in which every bean is registered, under its classes and its name. */
export function childContainer(factory: BeanFactory): DependencyContainer {
  const child = tsyringe.rootContainer().createChildContainer();
  for (const blueprint of factory.registry.all) {
    const provider = { useFactory: () => factory.obtainNow(blueprint) };
    child.register(blueprint.name, provider);
    for (const type of blueprint.types) {
      if (typeof type === 'function') child.register(type as InjectionToken, provider);
    }
  }
  // Of several registrations tsyringe takes the last, where Haricot has a rule of choice.
  const resolve = child.resolve.bind(child);
  child.resolve = <T>(token: InjectionToken<T>, ...rest: []): T =>
    typeof token === 'function' && factory.registry.ofType(token).length > 1
      ? (factory.obtainNow(factory.choose(token)) as T)
      : resolve(token, ...rest);
  return child;
}

/** Whether the app registered this type with tsyringe, which would also build a class that nobody registered. */
export function isInTsyringe(type: BeanType): boolean {
  return tsyringe.mayBeLoaded() && tsyringe.rootContainer().isRegistered(type as InjectionToken, true);
}

/** Reads the parameter decorators of an `@injectable()` class, so that its beans are made, and awaited, before it. */
export function tsyringeInjections(type: Class, own: Injection[] | undefined): Injection[] | undefined {
  const descriptors = Reflect.getOwnMetadata('injectionTokens', type) as Record<number, Descriptor> | undefined;
  if (!descriptors) return own;
  const injections = own?.slice() ?? [];
  for (const [index, descriptor] of Object.entries(descriptors)) {
    injections[Number(index)] = () => injectableOf(descriptor);
  }
  return injections;
}

function injectableOf({ token, multiple, isOptional, transform, transformArgs = [] }: Descriptor): Injectable {
  if (typeof token === 'function' && !transform) {
    return multiple ? listOf(token) : isOptional ? optional(token) : token;
  }
  return new Dependency([], function* ({ factory }) {
    const { registry, container: child } = factory;
    const beans = typeof token === 'string' ? registry.named(token) : registry.ofType(token as Class);
    for (const bean of beans) yield bean;
    if (isOptional && !child.isRegistered(token, true)) return multiple ? [] : undefined;
    const value: unknown = multiple ? child.resolveAll(token) : child.resolve(token);
    return transform ? child.resolve(transform).transform(value, ...transformArgs) : value;
  });
}
