import type { Class } from './bean-type.js';
import { HaricotError } from '../errors/haricot-error.js';
import { declareMember, holderOf } from './declarations.js';

type AnyDecorator = (...args: never[]) => unknown;

/**
 * Applies decorators to a class, and to its methods and fields by name, where there is no decorator syntax.
 * Each list reads as it would from the top down. Returns the class.
 *
 * @example
 * ```ts
 * decorate(App, [EnableWebSecurity()], { routes: [Bean(Routes)] });
 * ```
 */
export function decorate<C extends Class>(
  type: C,
  decorators: readonly AnyDecorator[],
  members: Readonly<Record<string, readonly AnyDecorator[]>> = {},
): C {
  if (typeof type !== 'function') throw misuse('decorate was given no class');
  for (const [key, list] of Object.entries(members)) decorateMember(type, key, list);
  apply(decorators, type.name, [type]);
  return type;
}

function decorateMember(type: Class, key: string, decorators: readonly AnyDecorator[]): void {
  const label = `${type.name}.${key}`;
  const prototype = type.prototype as object;
  const target = key in prototype || key in Function.prototype || !(key in type) ? prototype : type;
  const value: unknown = Reflect.get(target, key);
  apply(decorators, label, [target, key, { value }]);
  if (typeof value === 'function') return;

  // A field does not exist before an instance does, so a typo shows only in what was declared on the name.
  const member = declareMember(holderOf(type), key, target === type);
  if (member.field || !(member.role ?? member.callback ?? member.events)) return;
  member.expectsField = member.callback === 'autowired' && member.inject?.length === 1;
  if (member.expectsField) return;
  throw new HaricotError('INVALID_DECLARATION', `${label} is decorated as a method, and there is no such method`, {
    action: 'Correct the name in the call of decorate, or write it as a method and not as a field.',
  });
}

function apply(decorators: readonly AnyDecorator[], label: string, args: unknown[]): void {
  if (!isListOfFunctions(decorators)) {
    throw misuse(`the decorators of ${label} are not a list of functions`);
  }
  for (const decorator of decorators.toReversed()) {
    const result = decorator(...(args as never[]));
    if (typeof result === 'function' && result !== args[0]) {
      throw misuse(`a decorator of ${label} lacks its parentheses, or replaces what it decorates`);
    }
  }
}

function isListOfFunctions(value: unknown): boolean {
  return Array.isArray(value) && value.every((each) => typeof each === 'function');
}

function misuse(description: string): HaricotError {
  return new HaricotError('INVALID_DECLARATION', description, {
    action: 'Write it as in: decorate(App, [Configuration(), Import(Other)], { mailer: [Bean(Mailer)] })',
  });
}
