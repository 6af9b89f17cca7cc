import { HealthIndicator, type ApplicationContext, type BeanDefinition } from 'haricot';
import { AbstractHttpConfigurer } from '../config/http/abstract-http-configurer.js';
import { HttpSecurity } from '../config/http/http-security.js';
import { SecurityProperties } from '../config/security-properties.js';
import { managersInUse } from '../config/web/shared-logins.js';
import {
  AuthenticationManagerDelegator,
  managersBehind,
} from '../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import type { SecurityFilterChain } from '../web/chain/security-filter-chain.js';

/** The beans that were given this one. */
export function consumersOf(context: ApplicationContext, used: BeanDefinition): BeanDefinition[] {
  return context.beanDefinitions.filter((each) => context.usesOf(each).includes(used));
}

/** Warns of each `AuthenticationManager` bean that no chain asks and no bean injects. */
export async function unusedManagerWarnings(
  context: ApplicationContext,
  chains: readonly SecurityFilterChain[],
): Promise<string[]> {
  const { definitions } = context.getBeanProvider(AuthenticationManager);
  if (definitions.length === 0 || mayInjectLater(context)) return [];
  const roots = chains.flatMap((chain) => [chain.getSharedObject(AuthenticationManager), ...managersInUse(chain)]);
  const asked = await managersBehind(roots);
  return definitions.flatMap((definition) => {
    const manager = context.getSingleton(definition) as AuthenticationManager;
    // A delegator only exposes a manager that security has built.
    if (asked.includes(manager) || manager instanceof AuthenticationManagerDelegator) return [];
    if (consumersOf(context, definition).length > 0) return [];
    return (
      `The AuthenticationManager bean ${definition.name} is not used: no bean injects it, and the chains take their ` +
      'users from elsewhere. Pass it to http.authenticationManager(), or remove it.'
    );
  });
}

/** Warns of `security.user.*` where the user that it describes has backed off, and no other bean reads it. */
export function unusedUserPropertyWarnings(context: ApplicationContext, ownReaders: readonly unknown[]): string[] {
  const { environment } = context;
  const set = ['name', 'password', 'roles']
    .map((key) => `security.user.${key}`)
    .filter((name) => (name.endsWith('roles') ? environment.findList(name)?.length : environment.find(name)?.value));
  if (set.length === 0) return [];
  const readers = context.getBeanProvider(SecurityProperties).definitions.flatMap((each) => consumersOf(context, each));
  if (readers.some(({ type }) => !ownReaders.includes(type))) return [];
  return [
    `${set.join(', ')} ${set.length === 1 ? 'has' : 'have'} no effect: UserDetailsServiceAutoConfiguration did not ` +
      'apply, so there is no such user. Remove security.user.*, or add that user to your own UserDetailsService.',
  ];
}

/** What a lazy or prototype bean of the app injects is not known before it is created. */
function mayInjectLater(context: ApplicationContext): boolean {
  return context.beanDefinitions.some(
    (each) =>
      context.getSingleton(each) === undefined &&
      (each.lazy || each.scope === 'prototype') &&
      !each.types.some((type) => type === HttpSecurity || type === AbstractHttpConfigurer || type === HealthIndicator),
  );
}
