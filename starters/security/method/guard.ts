import { types } from 'node:util';
import { HaricotError } from 'haricot';
import { permitAll } from '../core/authorization/access-rules.js';
import type { GuardedMethod } from './method-rules.js';
import type { MethodSecurityInterceptor } from './method-security-interceptor.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** A property and not a WeakMap, so that it is also found through a proxy that a post-processor puts around a bean. */
const INTERCEPTOR = Symbol('methodSecurityInterceptor');

const originals = new WeakMap<Method, Method>();

export function setInterceptor(bean: object, interceptor: MethodSecurityInterceptor): void {
  Object.defineProperty(bean, INTERCEPTOR, { value: interceptor, configurable: true });
}

export function isAsync(method: Method): boolean {
  return types.isAsyncFunction(method) && !types.isGeneratorFunction(method);
}

/**
 * Returns the wrapper that replaces a method or an earlier wrapper. Unlike a proxy it cannot be bypassed: a call on
 * `this` is checked too, and a call on an object that no context manages throws.
 */
export function guard(method: Method, guarded: GuardedMethod): Method {
  const original = originals.get(method) ?? method;
  if (guarded.rules.PostAuthorize && types.isGeneratorFunction(original)) {
    throw new HaricotError(
      'CANNOT_GUARD',
      `@PostAuthorize cannot see what the generator ${String(guarded.key)} yields`,
      {
        action: 'Return an array, or decide beforehand with @PreAuthorize.',
      },
    );
  }

  // Such a method needs no user and no context, so a constructor or the container can call it.
  if (Object.values(guarded.rules).every((rule) => rule === permitAll)) return original;

  function checked(this: unknown, ...args: unknown[]): unknown {
    const interceptor = (this as { [INTERCEPTOR]?: MethodSecurityInterceptor } | undefined)?.[INTERCEPTOR];
    if (!interceptor) throw notABean(guarded);
    return interceptor.invoke(guarded, this as object, args, () => original.apply(this, args));
  }
  async function checkedAsync(this: unknown, ...args: unknown[]): Promise<unknown> {
    return await checked.apply(this, args);
  }

  const wrapper = guarded.isAsync ? checkedAsync : checked;
  originals.set(wrapper, original);
  return Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
}

function notABean({ key }: GuardedMethod): HaricotError {
  return new HaricotError(
    'NOT_A_BEAN',
    `the guarded method ${String(key)} was called on something that is not a bean`,
    {
      action:
        'Take the object from a context with @EnableMethodSecurity(), or pass it to context.initializeBean().\n' +
        'Call the method on that object, once it is constructed and injected.',
    },
  );
}
