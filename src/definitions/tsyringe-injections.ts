import type { InjectionToken } from 'tsyringe';
import type { Class } from '../annotations/bean-type.js';
import type { Injection } from '../annotations/declarations.js';
import { Dependency, listOf, optional, type Injectable, type InjectionPoint } from '../annotations/dependency.js';

/** What tsyringe's `@inject`, `@injectAll` and `@injectWithTransform` record for a parameter. */
interface Descriptor {
  token: InjectionToken;
  multiple?: boolean;
  isOptional?: boolean;
  transform?: InjectionToken<{ transform(value: unknown, ...args: unknown[]): unknown }>;
  transformArgs?: unknown[];
}

/** Reads the parameter decorators of an `@injectable()` class, so that its beans are created, and awaited, before it. */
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
  const compute = ({ factory: { container } }: InjectionPoint): unknown => {
    if (isOptional && !container.isRegistered(token, true)) return multiple ? [] : undefined;
    const value: unknown = multiple ? container.resolveAll(token) : container.resolve(token);
    return transform ? container.resolve(transform).transform(value, ...transformArgs) : value;
  };
  return new Dependency([], { kind: 'computed', compute, after: token as Class | string });
}
