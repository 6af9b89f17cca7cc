import { HaricotError, type ClassAnnotation, type MethodAnnotation } from 'haricot';
import { hasAnyAuthority, type AccessRule } from '../core/authorization/access-rules.js';
import type { MethodAuthorizationContext, MethodRule, PostAuthorizationContext, RuleKind } from './method-rules.js';
import { ruleDecorator } from './rule-decorator.js';

/** A decorator for a class, or for a method whose parameters begin with `A` and whose result is an `R`. */
type RuleAnnotation<A extends unknown[] = unknown[], R = unknown> = ClassAnnotation &
  MethodAnnotation<(...args: unknown[] extends A ? never[] : [...A, ...never[]]) => NoInfer<R | PromiseLike<R>>>;

/**
 * Lets a method, or each method of a class, run only if the rule grants the call.
 *
 * @example
 * ```ts
 * @PreAuthorize<[owner: string]>((caller, { args: [owner] }) => owner === caller.name)
 * notesOf(owner: string) {}
 * ```
 */
export function PreAuthorize<A extends unknown[] = unknown[], B = unknown>(
  rule: AccessRule<MethodAuthorizationContext<A, B>>,
): RuleAnnotation<A> {
  return ruleDecorator('PreAuthorize', checked('PreAuthorize', rule));
}

/**
 * Lets the caller have a method's result only if the rule grants it. The method has run by then.
 *
 * @example
 * ```ts
 * @PostAuthorize<Note>((caller, { returnObject }) => returnObject.owner === caller.name)
 * async find(id: number): Promise<Note> {}
 * ```
 */
export function PostAuthorize<R = unknown, A extends unknown[] = unknown[], B = unknown>(
  rule: AccessRule<PostAuthorizationContext<R, A, B>>,
): RuleAnnotation<A, R> {
  return ruleDecorator('PostAuthorize', checked('PostAuthorize', rule));
}

/** Lets a method, or each method of a class, run only for a caller with one of these authorities, as `ROLE_ADMIN`. */
export function Secured(...authorities: [string, ...string[]]): RuleAnnotation {
  return ruleDecorator('Secured', hasAnyAuthority(...authorities));
}

/** A decorator without its parentheses is given the class or the prototype in place of a rule. */
function checked(kind: RuleKind, rule: unknown): MethodRule {
  const isClass = (type: object): boolean => Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false;
  if (typeof rule === 'function' && !isClass(rule)) return rule as MethodRule;
  throw new HaricotError('INVALID_RULE', `@${kind} needs a rule, which is a function`, {
    action: `Write @${kind}(hasRole('ADMIN')), with no quotes around the rule, or pass a function of your own.`,
  });
}
