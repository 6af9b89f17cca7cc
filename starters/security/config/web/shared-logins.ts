import { decidersOf } from '../../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { DaoAuthenticationProvider } from '../../core/authentication/dao-authentication-provider.js';
import type { Describable } from '../../core/self-description.js';
import { BasicAuthenticationFilter } from '../../web/basic/basic-authentication-filter.js';
import { whereDeclared } from '../../web/chain/declared-at.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { SecurityContextHolderFilter } from '../../web/context/security-context-holder-filter.js';
import {
  HttpSessionSecurityContextRepository,
  SecurityContextRepository,
} from '../../web/context/security-context-repository.js';
import { AbstractAuthenticationProcessingFilter } from '../../web/login/abstract-authentication-processing-filter.js';

/** The managers that a chain's login filters and its HTTP Basic filter ask. */
export function managersInUse(chain: SecurityFilterChain): AuthenticationManager[] {
  const shared = chain.getSharedObject(AuthenticationManager)!;
  return chain.filters.flatMap((filter) => {
    if (filter instanceof AbstractAuthenticationProcessingFilter) return filter.authenticationManager ?? shared;
    return filter instanceof BasicAuthenticationFilter ? shared : [];
  });
}

/** A session holds one login for all chains, so a user of one chain is authenticated in every chain that reads it. */
export async function sharedLoginWarnings(chains: readonly SecurityFilterChain[]): Promise<string[]> {
  const sharing = await Promise.all(
    chains.filter(readsSessionLogin).map(async (chain) => ({ chain, users: await userSourcesOf(chain) })),
  );
  type Sharing = (typeof sharing)[number];
  const hasOthers = (a: Sharing, b: Sharing): boolean => a.users.some((source) => !b.users.includes(source));
  const leaks = (from: Sharing, to: Sharing): boolean =>
    from.chain.filters.some((filter) => filter instanceof AbstractAuthenticationProcessingFilter) &&
    hasOthers(from, to) &&
    // A chain with neither a login nor users of its own relies on the login of another.
    (managersInUse(to.chain).length > 0 || hasOthers(to, from));

  return sharing.flatMap((first, index) =>
    sharing.slice(index + 1).flatMap((second) => {
      const [from, to] = leaks(second, first) ? [second, first] : [first, second];
      if (!leaks(from, to)) return [];
      return (
        `The chains for ${first.chain.description} and for ${second.chain.description} have different users and share ` +
        `one session login: whoever logs in to the chain for ${from.chain.description} is authenticated in the other ` +
        "too. Make one chain stateless with sessionCreationPolicy('stateless'), give it its own " +
        `securityContextRepository(), or give both the same users and separate them by role.${whereDeclared(first.chain, second.chain)}`
      );
    }),
  );
}

/** A subclass of the repository may keep its login elsewhere. */
function readsSessionLogin(chain: SecurityFilterChain): boolean {
  return (
    chain.getSharedObject(SecurityContextRepository)?.constructor === HttpSessionSecurityContextRepository &&
    chain.filters.some((filter) => filter instanceof SecurityContextHolderFilter)
  );
}

/** The user services behind a chain's logins, and the providers that have none. */
async function userSourcesOf(chain: SecurityFilterChain): Promise<object[]> {
  const managers = new Set([chain.getSharedObject(AuthenticationManager)!, ...managersInUse(chain)]);
  const deciders = (await Promise.all([...managers].map(decidersOf))).flat();
  return deciders.map(usersBehind);
}

function usersBehind(decider: object): object {
  if (decider instanceof DaoAuthenticationProvider) return decider.userDetailsService;
  const parts = (decider as Describable).describe?.().parts;
  return parts?.find(({ contract }) => contract === 'UserDetailsService')?.object ?? decider;
}
