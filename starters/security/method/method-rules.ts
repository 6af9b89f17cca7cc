import type { Awaitable } from 'haricot';
import type { Authentication } from '../core/authentication/authentication.js';
import { describeRule, type AccessRule, type AuthorizationContext } from '../core/authorization/access-rules.js';

/** Declare it as a bean to implement `hasPermission` in method rules. Only `true` grants access. */
export abstract class PermissionEvaluator {
  /** Whether the caller may do this with an object. */
  abstract hasPermission(caller: Authentication, target: unknown, permission: string): Awaitable<boolean>;

  /** The same for an object that has not been loaded. Without this method, the permission is denied. */
  hasPermissionById?(caller: Authentication, id: unknown, type: string, permission: string): Awaitable<boolean>;
}

/** The context that a method's rule receives along with the caller. */
export interface MethodAuthorizationContext<A extends unknown[] = unknown[], B = unknown> extends AuthorizationContext {
  readonly args: Readonly<A>;
  /** The object whose method is called. */
  readonly bean: B;
  /** Delegates to the `PermissionEvaluator` bean. Returns false if there is none. */
  readonly hasPermission: (target: unknown, permission: string) => Awaitable<boolean>;
  readonly hasPermissionById: (id: unknown, type: string, permission: string) => Awaitable<boolean>;
}

/** The context that a `@PostAuthorize` rule receives along with the caller. */
export interface PostAuthorizationContext<
  R = unknown,
  A extends unknown[] = unknown[],
  B = unknown,
> extends MethodAuthorizationContext<A, B> {
  /** What the method returned, or what its promise resolved to. */
  readonly returnObject: R;
}

/** In evaluation order. */
const RULE_KINDS = ['PreAuthorize', 'Secured', 'PostAuthorize'] as const;

export type RuleKind = (typeof RULE_KINDS)[number];
export type MethodRule = AccessRule<PostAuthorizationContext>;
export type MethodRules = Partial<Record<RuleKind, MethodRule>>;

/** A method, with the rules that apply to it. */
export interface GuardedMethod {
  readonly key: string | symbol;
  readonly rules: MethodRules;
  /** Whether its callers expect a promise, so that a rule may be asynchronous. */
  readonly isAsync: boolean;
}

export function describeRules(rules: MethodRules): string[] {
  return RULE_KINDS.flatMap((kind) => (rules[kind] ? [`@${kind} ${describeRule(rules[kind])}`] : []));
}

export function labelOf(bean: object, key: string | symbol): string {
  return `${bean.constructor.name}.${String(key)}`;
}
