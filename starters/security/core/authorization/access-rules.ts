import { andThen, HaricotError, token, type Awaitable } from 'haricot';
import type { Authentication } from '../authentication/authentication.js';
import { isAnonymous, isAuthenticated, isRememberMe } from '../authentication/trust.js';

/** The caller may not do this. Thrown in a filter or a route, it becomes a prompt to log in, or else 403. */
export class AccessDeniedException extends Error {
  override name = 'AccessDeniedException';
  readonly status = 403;

  constructor(message = 'Access Denied', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The context that every rule receives along with the caller. */
export interface AuthorizationContext {
  /** The caller's authorities, with those that the `RoleHierarchy` adds. */
  readonly authorities: readonly string[];
  /** A rule that does not grant may set this. If access is denied in the end, it is thrown in place of the usual error. */
  denial?: Error;
}

/** Decides whether a caller may go on. Only `true` grants. A visitor who has not logged in is an anonymous caller. */
export type AccessRule<C extends AuthorizationContext = AuthorizationContext> = ((
  caller: Authentication,
  context: C,
) => Awaitable<boolean>) & {
  /** How it is shown in logs and explanations. */
  readonly description?: string;
};

/** As a bean: a rule that a logged-in user must pass before any rule of a request or a method, except `permitAll`. */
export const AccessPrecondition = token<AccessPrecondition>('AccessPrecondition');
export type AccessPrecondition = AccessRule;

/** Whether the precondition must be asked before this rule. */
export function needsPrecondition(rule: AccessRule<never>, caller: Authentication): boolean {
  return rule !== permitAll && rule !== denyAll && isAuthenticated(caller);
}

export function described<C extends AuthorizationContext>(description: string, rule: AccessRule<C>): AccessRule<C> {
  return Object.assign(rule, { description });
}

export function describeRule(rule: AccessRule<never>): string {
  return rule.description ?? `access(${rule.name || '…'})`;
}

const named = new WeakMap<AccessRule<never>, readonly string[]>();

/** The authorities that a rule asks about, for explanations. */
export function authoritiesNamedBy(rule: AccessRule<never>): readonly string[] {
  return named.get(rule) ?? [];
}

/** Grants everyone. */
export const permitAll: AccessRule = described('permitAll', () => true);

/** Grants nobody. */
export const denyAll: AccessRule = described('denyAll', () => false);

/** Grants whoever has logged in, in any way. */
export const authenticated: AccessRule = described('authenticated', (caller) => isAuthenticated(caller));

/** Grants whoever has logged in, unless by a remember-me cookie. */
export const fullyAuthenticated: AccessRule = described(
  'fullyAuthenticated',
  (caller) => isAuthenticated(caller) && !isRememberMe(caller),
);

/** Grants only those who came back with a remember-me cookie. */
export const rememberMe: AccessRule = described('rememberMe', (caller) => isRememberMe(caller));

/** Grants only those who have not logged in. */
export const anonymous: AccessRule = described('anonymous', (caller) => isAnonymous(caller));

/** Grants a caller with the authority `ROLE_` + `role`. */
export function hasRole(role: string): AccessRule {
  return holdsAny('hasRole', [role], 'ROLE_');
}

/** Grants a caller with at least one of these roles. */
export function hasAnyRole(...roles: string[]): AccessRule {
  return holdsAny('hasAnyRole', roles, 'ROLE_');
}

/** Grants a caller with this authority, as it is written. */
export function hasAuthority(authority: string): AccessRule {
  return holdsAny('hasAuthority', [authority], '');
}

/** Grants a caller with at least one of these authorities. */
export function hasAnyAuthority(...authorities: string[]): AccessRule {
  return holdsAny('hasAnyAuthority', authorities, '');
}

/** Grants if every rule does. */
export function allOf<C extends AuthorizationContext>(...rules: [AccessRule<C>, ...AccessRule<C>[]]): AccessRule<C> {
  return combined('allOf', rules, false);
}

/** Grants if any rule does. */
export function anyOf<C extends AuthorizationContext>(...rules: [AccessRule<C>, ...AccessRule<C>[]]): AccessRule<C> {
  return combined('anyOf', rules, true);
}

function holdsAny(method: string, names: readonly string[], prefix: string): AccessRule {
  if (names.length === 0 || names.some((name) => typeof name !== 'string' || name === '')) {
    throw new HaricotError('INVALID_RULE', `${method} needs names, and got none or something else`, {
      action: `Pass each as a string of its own, as in ${method}('ADMIN').`,
    });
  }
  const prefixed = prefix && names.find((name) => name.startsWith(prefix));
  if (prefixed) {
    throw new HaricotError('ROLE_PREFIX', `the role "${prefixed}" starts with ROLE_, which ${method} adds itself`, {
      action: `Write ${method}('${prefixed.slice(prefix.length)}') or hasAuthority('${prefixed}').`,
    });
  }
  const wanted = new Set(names.map((name) => prefix + name));
  const rule = described(
    `${method}(${names.map((name) => `'${name}'`).join(', ')})`,
    (caller, { authorities }) => caller.authenticated && authorities.some((authority) => wanted.has(authority)),
  );
  named.set(rule, [...wanted]);
  return rule;
}

/** Asks the rules in turn, until one gives the `decisive` result. */
function combined<C extends AuthorizationContext>(
  name: string,
  rules: AccessRule<C>[],
  decisive: boolean,
): AccessRule<C> {
  if (rules.length === 0 || rules.some((rule) => typeof rule !== 'function')) {
    throw new HaricotError('INVALID_RULE', `${name} needs rules, and got none or something else`, {
      action: `Pass each as an argument of its own, as in ${name}(hasRole('A'), hasRole('B')).`,
    });
  }
  const from = (index: number, caller: Authentication, context: C): Awaitable<boolean> =>
    andThen(rules[index]!(caller, context), (result) => {
      const granted = result === true;
      return granted === decisive || index === rules.length - 1 ? granted : from(index + 1, caller, context);
    });
  const rule: AccessRule<C> = (caller, context) => from(0, caller, context);
  named.set(rule, [...new Set(rules.flatMap(authoritiesNamedBy))]);
  return described(`${name}(${rules.map(describeRule).join(', ')})`, rule);
}

const BUILT_IN_FACTOR = /^FACTOR_(PASSWORD|OTT|WEBAUTHN|TOTP|AUTHORIZATION_CODE|BEARER)$/;

/** A warning for a rule that takes a factor for an authority, as a rule ported from Spring does. */
export function factorAsAuthorityWarning(rule: AccessRule<never>, label: string): string | undefined {
  const factor = authoritiesNamedBy(rule).find((name) => BUILT_IN_FACTOR.test(name));
  if (!factor) return undefined;
  return (
    `The rule ${label} asks for the authority ${factor}, but factors are not authorities, so no login grants it. ` +
    `Write hasFactor('${factor}'), from 'haricot/mfa'.`
  );
}
