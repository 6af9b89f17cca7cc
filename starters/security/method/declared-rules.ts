import { HaricotError } from 'haricot';
import { isAsync, type Method } from './guard.js';
import type { GuardedMethod, MethodRule, MethodRules, RuleKind } from './method-rules.js';

/** The rules declared by the decorators on one class and on its own methods. */
class DeclaredRules {
  ofClass: MethodRules = {};
  readonly ofMethods = new Map<string | symbol, GuardedMethod>();

  addToClass(name: string, kind: RuleKind, rule: MethodRule): void {
    this.ofClass = withRule(this.ofClass, name, kind, rule);
  }

  addToMethod(key: string | symbol, method: Method, kind: RuleKind, rule: MethodRule): GuardedMethod {
    const rules = withRule(this.ofMethods.get(key)?.rules ?? {}, String(key), kind, rule);
    const guarded = { key, rules, isAsync: isAsync(method) };
    this.ofMethods.set(key, guarded);
    return guarded;
  }
}

const byHolder = new WeakMap<object, DeclaredRules>();

/** @param holders a prototype, or under standard decorators the class's metadata object, or both */
export function declareRules(...holders: [object, ...object[]]): DeclaredRules {
  const declared = byHolder.get(holders[0]) ?? new DeclaredRules();
  for (const holder of holders) byHolder.set(holder, declared);
  return declared;
}

/** The rules declared directly on this prototype's class, without inherited ones. */
export function rulesDeclaredOn(prototype: object): DeclaredRules | undefined {
  const type = prototype.constructor;
  const metadata = Object.hasOwn(type, Symbol.metadata) ? type[Symbol.metadata] : null;
  return byHolder.get(prototype) ?? (metadata ? byHolder.get(metadata) : undefined);
}

function withRule(rules: MethodRules, name: string, kind: RuleKind, rule: MethodRule): MethodRules {
  if (!rules[kind]) return { ...rules, [kind]: rule };
  throw new HaricotError('INVALID_RULE', `${name} has @${kind} twice`, {
    action: 'Write one, and combine the rules with allOf or anyOf.',
  });
}
