import { AnonymousAuthenticationToken } from '../../core/authentication/trust.js';
import { decidersOf } from '../../core/authentication/authentication-manager-delegator.js';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { DaoAuthenticationProvider } from '../../core/authentication/dao-authentication-provider.js';
import { InMemoryUserDetailsManager } from '../../core/users/in-memory-user-details-manager.js';
import { AuthorizationFilter } from '../../web/authorization/authorization-filter.js';
import { BearerTokenAuthenticationFilter } from '../../web/bearer/bearer-token-authentication-filter.js';
import { whereDeclared } from '../../web/chain/declared-at.js';
import { probeRequest } from '../../web/chain/probe-request.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { DefaultLoginPageGeneratingFilter } from '../../web/form-login/default-login-page-generating-filter.js';
import { PredicateRequestMatcher, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { AndRequestMatcher, NegatedRequestMatcher, OrRequestMatcher } from '../../web/matchers/request-matchers.js';
import { LoginForm } from '../http/form-login-configurer.js';
import { managersInUse, sharedLoginWarnings } from './shared-logins.js';

/** What is wrong with these chains, each with its fix. */
export async function chainWarnings(chains: readonly SecurityFilterChain[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const chain of chains) {
    const subject = `The chain for ${chain.description}`;
    for (const manager of managersInUse(chain)) warnings.push(...(await managerWarnings(subject, manager)));
    const own = [...missingRules(subject, chain), ...(await loginFormWarnings(subject, chain, chains))];
    warnings.push(...own.map((warning) => warning + whereDeclared(chain)));
  }
  return [...warnings, ...(await sharedLoginWarnings(chains))];
}

function missingRules(subject: string, chain: SecurityFilterChain): string[] {
  const has = (type: abstract new (...args: never[]) => object): boolean =>
    chain.filters.some((filter) => filter instanceof type);
  const hasLogin = managersInUse(chain).length > 0 || has(BearerTokenAuthenticationFilter);
  if (!hasLogin || has(AuthorizationFilter)) return [];
  return [
    `${subject} has a login and no rules, so it lets everyone in without one. Add ` +
      'authorizeHttpRequests((rules) => rules.anyRequest().authenticated()), or permitAll() if that is intended.',
  ];
}

export async function managerWarnings(subject: string, manager: AuthenticationManager): Promise<string[]> {
  const deciders = await decidersOf(manager);
  if (deciders.length === 0) {
    return [
      `${subject} has no AuthenticationProvider, so every login will be refused. ` +
        'Declare one UserDetailsService bean or one AuthenticationProvider bean.',
    ];
  }
  return deciders
    .filter((decider) => decider instanceof DaoAuthenticationProvider)
    .flatMap((provider) =>
      provider.lacksUsers
        ? `${subject} has a DaoAuthenticationProvider with no users. Call its setUserDetailsService().`
        : unreadablePasswords(provider),
    );
}

function unreadablePasswords({ userDetailsService, passwordEncoder }: DaoAuthenticationProvider): string[] {
  if (!(userDetailsService instanceof InMemoryUserDetailsManager)) return [];
  return userDetailsService.users
    .filter(({ password }) => password !== null && passwordEncoder.canRead?.(password) === false)
    .map(
      ({ username }) =>
        `User ${JSON.stringify(username)} cannot log in: the PasswordEncoder cannot read the stored password. Store what ` +
        'its encode() returns. The default encoder needs an id in front, such as {bcrypt}, or {noop} for plain text.',
    );
}

async function loginFormWarnings(
  subject: string,
  chain: SecurityFilterChain,
  chains: readonly SecurityFilterChain[],
): Promise<string[]> {
  const form = chain.getSharedObject(LoginForm);
  if (!form) return [];
  const chainFor = (method: string, url: string): SecurityFilterChain | undefined =>
    chains.find(({ matcher }) => matches(matcher, method, url));
  const generatesPage = (each: SecurityFilterChain | undefined): boolean =>
    each?.filters.some(
      (filter) => filter instanceof DefaultLoginPageGeneratingFilter && filter.serves(form.loginPageUrl),
    ) ?? false;

  const warnings: string[] = [];
  const pageChain = form.loginPageUrl.startsWith('/') ? chainFor('GET', form.loginPageUrl) : undefined;
  const outside = [
    generatesPage(chain) && pageChain !== chain && `login page ${form.loginPageUrl}`,
    chainFor('POST', form.action) !== chain && `login address POST ${form.action}`,
  ].filter(Boolean);
  if (outside.length > 0 && !hasFunction(chain.matcher)) {
    warnings.push(
      `${subject} does not get the requests for its ${outside.join(' and its ')}, so its form login is never used. ` +
        'Add that path to its securityMatcher(), or move it inside with loginPage() and loginProcessingUrl().',
    );
  }
  if (form.isCustomPage && pageChain && !generatesPage(pageChain) && (await needsLogin(pageChain, form.loginPageUrl))) {
    warnings.push(
      `${subject} has the login page ${form.loginPageUrl}, which needs a login itself. ` +
        `Add .permitAll() to formLogin(), or a rule that permits ${form.loginPageUrl}.`,
    );
  }
  return warnings;
}

/** A rule of the app's own is not run before the app has started, and is given the benefit of the doubt. */
async function needsLogin(chain: SecurityFilterChain, url: string): Promise<boolean> {
  const filter = chain.filters.find((each) => each instanceof AuthorizationFilter);
  const rule = filter?.rules.find(({ matcher }) => matches(matcher, 'GET', url));
  if (!rule) return filter !== undefined;
  if (/access\(|hasIpAddress\(/.test(rule.description)) return false;
  const caller = new AnonymousAuthenticationToken();
  return !(await rule.access(caller, {
    req: probeRequest('GET', url),
    authorities: caller.authorities,
    variables: {},
  }));
}

/** A function may pick by host or by header, so that a probe says nothing of real requests. */
function hasFunction(matcher: RequestMatcher): boolean {
  if (matcher instanceof NegatedRequestMatcher) return hasFunction(matcher.matcher);
  return matcher instanceof OrRequestMatcher || matcher instanceof AndRequestMatcher
    ? matcher.matchers.some(hasFunction)
    : matcher instanceof PredicateRequestMatcher;
}

/** A matcher of the app's own may need more of a request than a probe has. */
function matches(matcher: RequestMatcher, method: string, url: string): boolean {
  try {
    return matcher.matches(probeRequest(method, url));
  } catch {
    return false;
  }
}
