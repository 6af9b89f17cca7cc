import { HaricotError, type ApplicationContext } from 'haricot';
import { UsernameNotFoundException } from '../../core/authentication/authentication-exceptions.js';
import { decidersOf } from '../../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import { accountRefusal, credentialsRefusal } from '../../core/users/account-status.js';
import { UserDetailsService } from '../../core/users/user-details-service.js';
import { checkUserDetails, type UserDetails } from '../../core/users/user-details.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { descriptionOf } from '../description-of.js';
import { describeObject } from './describe-object.js';

/** What an earlier login of a user would have left. It has no authentication if the account may not log in. */
export interface AssumedLogin {
  authentication?: Authentication;
  note: string;
}

export function inventedUser(username: string, authorities: readonly string[]): AssumedLogin {
  return {
    authentication: UsernamePasswordAuthenticationToken.authenticated(
      { username, authorities },
      undefined,
      authorities,
    ),
    note: `${JSON.stringify(username)} counts as logged in, with the given authorities. No user service was asked.`,
  };
}

/** Asks the chain's user services in the order in which a login would. */
export async function knownUser(
  context: ApplicationContext,
  chain: SecurityFilterChain,
  name: string,
): Promise<AssumedLogin> {
  const quoted = JSON.stringify(name);
  const asked: string[] = [];
  for (const service of await userServicesOf(context, chain)) {
    const { bean, name: type } = describeObject(context, service);
    const source = bean ?? type;
    asked.push(source);
    const user = await load(service, source, name);
    if (!user) continue;
    const failure = accountRefusal(user) ?? credentialsRefusal(user);
    if (failure) return { note: `${quoted} cannot log in (${failure.name}), so the request is anonymous.` };
    const token = UsernamePasswordAuthenticationToken.authenticated(user, undefined, user.authorities);
    return {
      authentication: token.withoutCredentials(),
      note: `${quoted} counts as logged in, as ${source} has them.`,
    };
  }
  throw new HaricotError('UNKNOWN_USER', `the chain for ${chain.description} knows no user ${quoted}`, {
    details: [['Asked', asked.join(', ') || 'nothing, as it has no user service']],
    action: 'Check the name. For a user that no service knows, give the authorities too: --authorities ROLE_USER.',
  });
}

async function userServicesOf(
  context: ApplicationContext,
  chain: SecurityFilterChain,
): Promise<Set<UserDetailsService>> {
  const manager = chain.getSharedObject(AuthenticationManager);
  const deciders = manager ? await decidersOf(manager) : [];
  const described = deciders.map((decider) =>
    (descriptionOf(decider).parts ?? []).filter(({ contract }) => contract === 'UserDetailsService'),
  );
  const services = new Set(described.flat().map(({ object }) => object as UserDetailsService));
  // Where a provider does not say where its users are, the app's one user service is the best guess.
  const guess =
    described.some(({ length }) => length === 0) && (await context.getBeanProvider(UserDetailsService).getIfUnique());
  return guess ? services.add(guess) : services;
}

async function load(service: UserDetailsService, source: string, name: string): Promise<UserDetails | undefined> {
  try {
    const user = (await service.loadUserByUsername(name)) ?? undefined;
    if (user) checkUserDetails(user);
    return user;
  } catch (error) {
    if (error instanceof UsernameNotFoundException) return undefined;
    if (error instanceof HaricotError) throw error;
    // Not the store's own message, which may hold a query and its values.
    const { code, name: type } = Object(error) as { code?: string; name?: string };
    throw new HaricotError('USER_SERVICE_FAILED', `${source} failed to load the user (${code ?? type})`, {
      action: 'Check that its store can be reached, or give the authorities yourself: --authorities ROLE_USER.',
    });
  }
}
