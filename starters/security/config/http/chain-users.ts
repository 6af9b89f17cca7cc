import { token } from 'haricot';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { ProviderManager } from '../../core/authentication/provider-manager.js';
import { AuthenticationManagerBuilder } from '../authentication/authentication-manager-builder.js';
import { DaoAuthenticationConfigurer } from '../authentication/dao-authentication-configurer.js';
import { UserDetailsService } from '../../core/users/user-details-service.js';
import type { HttpSecurity } from './http-security.js';

/** Marks an adapter's chain that never asks the global manager. */
export const HasLocalManager = token<true>('HasLocalManager');

/** Where a login that yields only a name finds its user: among the chain's users, else the global ones. Call it in `configure`. */
export async function userDetailsServiceOf(http: HttpSecurity): Promise<UserDetailsService | undefined> {
  const local = http.authenticationManagerBuilder;
  return (
    local.defaultUserDetailsService ??
    local.getConfigurer(DaoAuthenticationConfigurer)?.userDetailsService ??
    http.getSharedObject(UserDetailsService) ??
    (await globalUsers(http))
  );
}

async function globalUsers(http: HttpSecurity): Promise<UserDetailsService | undefined> {
  const beans = http.context.getBeanProvider(UserDetailsService);
  const manager = http.getSharedObject(AuthenticationManager);
  // Such a chain has a kind of user of its own, whose cookie or token must not log in another kind of user with the same name.
  if (http.getSharedObject(HasLocalManager)) return undefined;
  if (beans.definitions.length > 1 && manager instanceof ProviderManager && !manager.parent) return undefined;
  const global = await http.context.resolveBean(AuthenticationManagerBuilder);
  return global.defaultUserDetailsService ?? beans.getIfUnique();
}
