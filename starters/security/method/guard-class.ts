import { rulesDeclaredOn } from './declared-rules.js';
import { guard, isAsync, type Method } from './guard.js';
import type { GuardedMethod, MethodRules } from './method-rules.js';

/** The rules that apply to the instances of a class. */
export interface GuardedClass {
  readonly methods: readonly GuardedMethod[];
  readonly hasClassRule: boolean;
}

/**
 * Wraps each method that has a rule, whether its own, inherited or from the class. For each decorator, the nearest
 * rule on a method of that name wins, or else the nearest rule on a class.
 */
export function guardClass(prototype: object): GuardedClass {
  const lineage = lineageOf(prototype);
  const declared = lineage.flatMap((each) => rulesDeclaredOn(each) ?? []);
  const ofClass = merge(declared.map((each) => each.ofClass));

  const methods: GuardedMethod[] = [];
  for (const [key, method] of methodsOf(lineage)) {
    const own = declared.flatMap((each) => each.ofMethods.get(key) ?? []);
    const rules = merge([ofClass, ...own.map((each) => each.rules)]);
    if (Object.keys(rules).length === 0) continue;
    const guarded = { key, rules, isAsync: isAsync(method) || own.some((each) => each.isAsync) };
    replaceMethod(prototype, key, guard(method, guarded));
    methods.push(guarded);
  }
  return { methods, hasClassRule: Object.keys(ofClass).length > 0 };
}

export function replaceMethod(target: object, key: string | symbol, method: unknown): void {
  Object.defineProperty(target, key, { value: method, writable: true, configurable: true });
}

/** The method through which the container hands a bean its interceptor. It is never guarded itself. */
export const ATTACH = Symbol('methodSecurity');

/** The prototype chain, starting at the topmost superclass. */
function lineageOf(prototype: object | null): object[] {
  if (prototype === null || prototype === Object.prototype) return [];
  return [...lineageOf(Reflect.getPrototypeOf(prototype)), prototype];
}

function methodsOf(lineage: readonly object[]): Map<string | symbol, Method> {
  const methods = new Map<string | symbol, Method>();
  for (const prototype of lineage) {
    for (const key of Reflect.ownKeys(prototype)) {
      const value: unknown = Reflect.getOwnPropertyDescriptor(prototype, key)?.value;
      if (typeof value === 'function' && key !== 'constructor' && key !== ATTACH) methods.set(key, value as Method);
      else methods.delete(key);
    }
  }
  return methods;
}

function merge(rules: readonly MethodRules[]): MethodRules {
  return rules.reduce((merged, each) => ({ ...merged, ...each }), {});
}
