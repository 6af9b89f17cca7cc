import { CallSite, type Awaitable, type Logger } from 'haricot';
import type {
  AuthenticationManager,
  AuthenticationProvider,
} from '../../core/authentication/authentication-manager.js';
import { ProviderManager } from '../../core/authentication/provider-manager.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import type { AuthenticationEventPublisher } from '../../core/events/default-authentication-event-publisher.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';
import {
  AbstractConfiguredSecurityBuilder,
  type ObjectPostProcessor,
} from '../builders/abstract-configured-security-builder.js';
import type { BuildSteps } from '../builders/build-steps.js';
import { DaoAuthenticationConfigurer } from './dao-authentication-configurer.js';
import { InMemoryUserDetailsManagerConfigurer } from './user-details-manager-configurer.js';
import { JdbcUserDetailsManagerConfigurer } from './jdbc-user-details-manager-configurer.js';
import { LdapAuthenticationProviderConfigurer } from './ldap-authentication-provider-configurer.js';

export interface AuthenticationDefaults {
  /** Asked only when users are configured without an encoder of their own. */
  passwordEncoder(): Awaitable<PasswordEncoder>;
  readonly logger: Logger;
}

/**
 * Builds an `AuthenticationManager` from providers and a parent. With neither, it builds nothing.
 *
 * @example
 * ```ts
 * @Autowired({ inject: [AuthenticationManagerBuilder] })
 * configure(auth: AuthenticationManagerBuilder) {
 *   auth.inMemoryAuthentication().withUser('ada').password('{noop}secret').roles('USER');
 * }
 * ```
 */
export class AuthenticationManagerBuilder extends AbstractConfiguredSecurityBuilder<AuthenticationManager | undefined> {
  /** @internal The user service that was configured last. Remember-me finds its users there. */
  defaultUserDetailsService: UserDetailsService | undefined;
  /** @internal Whether the parent's users must stay out of the kinds of login that the app's own providers handle. */
  keepsUsersApart = (): boolean => false;
  /** @internal Whether a provider that is added now comes from a starter, and so is not one of the app's own. */
  isStarterAdding = (): boolean => false;
  readonly #ownProviders: AuthenticationProvider[] = [];
  readonly #providers: AuthenticationProvider[] = [];
  #parent: AuthenticationManager | undefined;
  #eventPublisher: AuthenticationEventPublisher | undefined;
  #eraseCredentials: boolean | undefined;

  /** @internal */
  constructor(
    objectPostProcessor: ObjectPostProcessor,
    /** @internal */
    readonly defaults: AuthenticationDefaults,
  ) {
    super('AuthenticationManagerBuilder', objectPostProcessor);
  }

  /** Whether it has a provider or a parent by now. */
  get isConfigured(): boolean {
    return this.#providers.length > 0 || this.#parent !== undefined;
  }

  /** Adds users that live in memory. */
  inMemoryAuthentication(): InMemoryUserDetailsManagerConfigurer {
    return this.apply(new InMemoryUserDetailsManagerConfigurer());
  }

  /** Adds users that live in an SQL database. */
  jdbcAuthentication(): JdbcUserDetailsManagerConfigurer {
    return this.apply(new JdbcUserDetailsManagerConfigurer());
  }

  /** Adds users that live in an LDAP directory. It needs the package `ldapts`. */
  ldapAuthentication(): LdapAuthenticationProviderConfigurer {
    return this.apply(new LdapAuthenticationProviderConfigurer());
  }

  /** Adds the users of a service, behind a `DaoAuthenticationProvider`. */
  userDetailsService(users: UserDetailsService): DaoAuthenticationConfigurer {
    return this.apply(new DaoAuthenticationConfigurer(users));
  }

  /** Adds a provider. Providers are tried in the order in which they were added. */
  authenticationProvider(provider: AuthenticationProvider): this {
    this.assertNotBuilt('a provider');
    this.#providers.push(provider);
    this.startSteps?.record(
      `Add the provider ${this.startSteps.nameOf(provider)} to ${this.startSteps.name}.`,
      CallSite.ofCaller(),
    );
    if (!this.isStarterAdding()) this.#ownProviders.push(provider);
    return this;
  }

  /** Who is asked when no provider has logged the user in; `undefined` for nobody. */
  parentAuthenticationManager(parent: AuthenticationManager | undefined): this {
    this.assertNotBuilt('a parent');
    this.#parent = parent;
    this.keepsUsersApart = () => false;
    return this;
  }

  /** What publishes the manager's successes and failures. */
  authenticationEventPublisher(publisher: AuthenticationEventPublisher): this {
    this.assertNotBuilt('an event publisher');
    this.#eventPublisher = publisher;
    return this;
  }

  /** Whether the password is removed from an authentication once it has succeeded, as it is by default. */
  eraseCredentials(erase: boolean): this {
    this.assertNotBuilt('eraseCredentials()');
    this.#eraseCredentials = erase;
    return this;
  }

  protected performBuild(): Awaitable<AuthenticationManager | undefined> {
    if (!this.isConfigured) {
      this.startSteps?.record('It has no provider and no parent, so it builds no manager.');
      return undefined;
    }
    const exclusive = this.keepsUsersApart() ? this.#ownProviders : [];
    // The parent then checks passwords only, so a chain that checks its own has no use for it.
    const checksPasswords = exclusive.some((provider) => provider?.supports?.(UsernamePasswordAuthenticationToken));
    const parent = checksPasswords ? undefined : this.#parent;
    const options = { parent, eventPublisher: this.#eventPublisher, eraseCredentials: this.#eraseCredentials };
    const manager = new ProviderManager(this.#providers, options);
    manager.exclusiveProviders = exclusive;
    this.startSteps?.record(describeManager(manager, this.startSteps));
    return this.objectPostProcessor.postProcess(manager);
  }
}

function describeManager({ providers, parent }: ProviderManager, steps: BuildSteps): string {
  const asked = [...providers.map((provider) => steps.nameOf(provider)), ...(parent ? ['its parent'] : [])];
  return `The result is a ProviderManager that asks ${asked.join(', then ')}.`;
}
