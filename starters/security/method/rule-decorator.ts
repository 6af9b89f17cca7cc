import { HaricotError, type Class } from 'haricot';
import { requestInterceptor } from './attach.js';
import { declareRules } from './declared-rules.js';
import { guardClass, replaceMethod } from './guard-class.js';
import { guard, type Method } from './guard.js';
import type { MethodRule, RuleKind } from './method-rules.js';

type Place = string | symbol | DecoratorContext | undefined;

/** Creates the decorator for a rule. It works on classes and methods, as a legacy or a standard decorator. */
export function ruleDecorator<D>(kind: RuleKind, rule: MethodRule): D {
  function onClass(type: Class, context?: ClassDecoratorContext): void {
    const prototype = type.prototype as object;
    requestInterceptor(prototype, context);
    declareRules(context?.metadata ?? prototype, prototype).addToClass(type.name, kind, rule);
    guardClass(prototype);
  }

  function onStandardMember(method: Method, context: ClassMemberDecoratorContext): Method {
    if (context.kind !== 'method' || context.static || context.private) throw cannotGuard(kind, context.name);
    requestInterceptor(method, context);
    return guard(method, declareRules(context.metadata).addToMethod(context.name, method, kind, rule));
  }

  function onLegacyMember(target: object, key: string | symbol, descriptor?: TypedPropertyDescriptor<Method>): void {
    const method = descriptor?.value;
    if (typeof target === 'function' || typeof method !== 'function') throw cannotGuard(kind, key);
    requestInterceptor(target);
    descriptor!.value = guard(method, declareRules(target).addToMethod(key, method, kind, rule));
    // A compiler writes the descriptor back, and `decorate` does not.
    replaceMethod(target, key, descriptor!.value);
  }

  const decorator = (target: object, place: Place, descriptor?: TypedPropertyDescriptor<Method>): Method | void => {
    if (typeof place === 'string' || typeof place === 'symbol') return onLegacyMember(target, place, descriptor);
    if (place === undefined || place.kind === 'class') return onClass(target as Class, place);
    return onStandardMember(target as Method, place);
  };
  return decorator as D;
}

function cannotGuard(kind: RuleKind, key: string | symbol): HaricotError {
  return new HaricotError('CANNOT_GUARD', `@${kind} is on ${String(key)}, which is not a method of a bean`, {
    action: 'Write it as an ordinary method: not a field, an arrow function, an accessor, static or #private.',
  });
}
