import { token, type Condition } from 'haricot';

/**
 * Marks a starter that logs users in by other means, which switches the generated user off.
 *
 * @example
 * ```ts
 * @AutoConfiguration({ before: [UserDetailsServiceAutoConfiguration] })
 * @Implements(LoginStarter)
 * class SamlAutoConfiguration {}
 * ```
 */
export const LoginStarter = token<unknown>('LoginStarter');

/** Setting a user property shows that the one user is wanted all the same. */
export const noOtherLoginOrUserProperties: Condition = (context) => {
  const beans = context.beansOfType(LoginStarter);
  if (beans.length === 0) return { match: true, reason: 'there is no other login starter' };
  const set = ['security.user.name', 'security.user.password'].find((name) => context.environment.find(name));
  if (set) return { match: true, reason: `the property ${set} is set` };
  return { match: false, reason: `${beans[0]!.label} logs users in, and no security.user property is set`, beans };
};
