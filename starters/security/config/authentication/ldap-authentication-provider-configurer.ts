import type { LdapContextSourceOptions } from '../../ldap/context-source.js';
import type { LdapAuthenticationProviderOptions } from '../../ldap/ldap-authentication-provider.js';
import { SecurityConfigurerAdapter } from '../builders/abstract-configured-security-builder.js';
import type { AuthenticationManagerBuilder } from './authentication-manager-builder.js';
import { LdapContextSourceBuilder } from './ldap-context-source-builder.js';

/** The options of `auth.ldapAuthentication()`. */
export class LdapAuthenticationProviderConfigurer extends SecurityConfigurerAdapter<AuthenticationManagerBuilder> {
  readonly #options: LdapAuthenticationProviderOptions = { contextSource: { url: '' } };

  /** Says where the directory is, by chained calls that end with `and()`. */
  contextSource(): LdapContextSourceBuilder<this>;
  /** Says where the directory is. */
  contextSource(options: LdapContextSourceOptions): this;
  contextSource(options?: LdapContextSourceOptions): LdapContextSourceBuilder<this> | this {
    if (options) return this.#set({ contextSource: { ...options } });
    return new LdapContextSourceBuilder(this, this.#options.contextSource);
  }

  /** Patterns for a user's DN, such as `uid={0},ou=people`. They are tried in order, and before the search. */
  userDnPatterns(...patterns: (string | readonly string[])[]): this {
    return this.#set({ userDnPatterns: patterns.flat() });
  }

  /** Where the search for a user starts, relative to the DN in the URL. */
  userSearchBase(userSearchBase: string): this {
    return this.#set({ userSearchBase });
  }

  /** The filter that finds a user, such as `(uid={0})`. */
  userSearchFilter(userSearchFilter: string): this {
    return this.#set({ userSearchFilter });
  }

  /** The attribute that holds the principal's name; by default the first attribute that is compared with `{0}`. */
  usernameAttribute(usernameAttribute: string): this {
    return this.#set({ usernameAttribute });
  }

  /** Where the search for a user's groups starts, relative to the DN in the URL. */
  groupSearchBase(groupSearchBase: string): this {
    return this.#set({ groupSearchBase });
  }

  /** `{0}` stands for the user's DN and `{1}` for their name; by default `(uniqueMember={0})`. */
  groupSearchFilter(groupSearchFilter: string): this {
    return this.#set({ groupSearchFilter });
  }

  /** Looks further than one level below the base. */
  groupSearchSubtree(groupSearchSubtree = true): this {
    return this.#set({ groupSearchSubtree });
  }

  /** The attribute that holds the name of the role; by default `cn`. */
  groupRoleAttribute(groupRoleAttribute: string): this {
    return this.#set({ groupRoleAttribute });
  }

  /** What is put before a group's name to form an authority; by default `ROLE_`. */
  rolePrefix(rolePrefix: string): this {
    return this.#set({ rolePrefix });
  }

  /** Turns the roles from the directory into the user's authorities. */
  authoritiesMapper(authoritiesMapper: LdapAuthenticationProviderOptions['authoritiesMapper']): this {
    return this.#set({ authoritiesMapper });
  }

  override async configure(auth: AuthenticationManagerBuilder): Promise<void> {
    // Imported here, so that an app without LDAP does not load it.
    const { LdapAuthenticationProvider } = await import('../../ldap/ldap-authentication-provider.js');
    const provider = new LdapAuthenticationProvider({ ...this.#options, logger: auth.defaults.logger });
    auth.authenticationProvider(await this.postProcess(provider));
  }

  #set(options: Partial<LdapAuthenticationProviderOptions>): this {
    Object.assign(this.#options, options);
    return this;
  }
}
