import { Autowired, HaricotError, loggerFor, optional, type Logger } from 'haricot';
import { ATTACH, guardClass, replaceMethod, type GuardedClass } from './guard-class.js';
import { guard, setInterceptor, type Method } from './guard.js';
import { labelOf } from './method-rules.js';
import { MethodSecurityInterceptor } from './method-security-interceptor.js';

/**
 * Gives a class with rules a hidden `@Autowired` method. Unlike a post-processor, that also reaches the beans that are
 * created first, and those of a context in which method security is not enabled.
 */
export function requestInterceptor(target: object, context?: DecoratorContext): void {
  const autowired = Autowired({ inject: [optional(MethodSecurityInterceptor), loggerFor('security')] });
  if (context) {
    const member = { ...context, kind: 'method', name: ATTACH, static: false, private: false } as const;
    autowired(attach, member);
  } else {
    autowired(target, ATTACH, { value: attach });
  }
  if (context?.kind !== 'method') return replaceMethod(target, ATTACH, attach);
  // A standard method decorator has no access to the class until an instance is created.
  context.addInitializer(function () {
    if (!(ATTACH in (this as object))) replaceMethod(Object.getPrototypeOf(this) as object, ATTACH, attach);
  });
}

const classes = new WeakMap<object, GuardedClass>();

function attach(this: object, interceptor: MethodSecurityInterceptor | undefined, logger: Logger): void {
  if (!interceptor) {
    throw new HaricotError(
      'METHOD_SECURITY_NOT_ENABLED',
      `${this.constructor.name} has guarded methods, and method security is not enabled`,
      { action: 'Put @EnableMethodSecurity() on a configuration class.' },
    );
  }
  // A subclass may have no decorator of its own, so its methods may not be guarded yet.
  const prototype = Object.getPrototypeOf(this) as object;
  const guarded = classes.get(prototype) ?? guardClass(prototype);
  classes.set(prototype, guarded);
  guardFields(this, guarded, logger);
  setInterceptor(this, interceptor);
  interceptor.guardedClasses.set(this.constructor, guarded.methods);
}

/** A field that shadows a guarded method inherits its rules. Other fields may hold dependencies, and are left alone. */
function guardFields(bean: object, { methods, hasClassRule }: GuardedClass, logger: Logger): void {
  for (const key of Reflect.ownKeys(bean)) {
    const value: unknown = Reflect.getOwnPropertyDescriptor(bean, key)?.value;
    if (typeof value !== 'function') continue;
    const hidden = methods.find((method) => method.key === key);
    if (hidden) {
      replaceMethod(bean, key, guard(value as Method, hidden).bind(bean));
    } else if (hasClassRule && (value.name === key || value.name === '')) {
      // An arrow function is named after its field, unless a compiler has moved it.
      logger.warn(
        `${labelOf(bean, key)} is a field, so the rule of its class does not guard it. Write it as a method.`,
      );
    }
  }
}
