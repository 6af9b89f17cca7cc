import { type Awaitable, type Logger, PostConstruct } from 'haricot';
import { BadCredentialsException } from '../core/authentication/authentication-exceptions.js';
import { AuthenticationProvider } from '../core/authentication/authentication-manager.js';
import { isKindOf, type Authentication, type AuthenticationType } from '../core/authentication/authentication.js';
import { UsernamePasswordAuthenticationToken } from '../core/authentication/username-password-authentication-token.js';
import type { SelfDescription } from '../core/self-description.js';
import { AuthoritiesPopulator, type LdapGroupOptions } from './authorities-populator.js';
import { BindAuthenticator, type LdapUserOptions } from './bind-authenticator.js';
import { ContextSource, type LdapContextSourceOptions } from './context-source.js';
import { LdapConnection } from './ldap-connection.js';
import { LdapUserDetails } from './ldap-user-details.js';

/** The options of an `LdapAuthenticationProvider`. It needs `userDnPatterns` or `userSearchFilter`. */
export interface LdapAuthenticationProviderOptions extends LdapUserOptions, LdapGroupOptions {
  contextSource: LdapContextSourceOptions;
  /** Turns the roles from the directory into the user's authorities. */
  authoritiesMapper?: (authorities: readonly string[]) => Awaitable<readonly string[]>;
  /** Gets the warnings about a connection without TLS, and about a name that several entries have. */
  logger?: Logger;
}

/** A directory hangs up on a request that is too large, which would look like an outage. */
const MAX_LENGTH = 1024;

/**
 * Logs a user in by binding to an LDAP directory with their password. It needs the package `ldapts`.
 *
 * @example
 * ```ts
 * new LdapAuthenticationProvider({
 *   contextSource: { url: 'ldaps://ldap.example.com/dc=example,dc=com' },
 *   userDnPatterns: ['uid={0},ou=people'],
 *   groupSearchBase: 'ou=groups',
 * });
 * ```
 */
export class LdapAuthenticationProvider extends AuthenticationProvider {
  readonly #source: ContextSource;
  readonly #users: BindAuthenticator;
  readonly #groups: AuthoritiesPopulator;
  readonly #authoritiesMapper: LdapAuthenticationProviderOptions['authoritiesMapper'];

  constructor(options: LdapAuthenticationProviderOptions) {
    super();
    this.#source = new ContextSource(options?.contextSource);
    this.#users = new BindAuthenticator(this.#source, options, options.logger);
    this.#groups = new AuthoritiesPopulator(this.#source, options);
    this.#authoritiesMapper = options.authoritiesMapper;
    if (this.#source.exposesPasswords) {
      options.logger?.warn(
        `Passwords travel to ${this.#source.url} unencrypted. Use an ldaps:// URL, or set startTls.`,
      );
    }
  }

  /** The directory, and where users and groups are looked for. */
  describe(): SelfDescription {
    const { url, transport } = this.#source;
    return {
      settings: [
        `${url} (directory, ${transport})`,
        ...this.#users.places.map((place) => `${place} (users)`),
        ...this.#groups.places.map((place) => `${place} (groups)`),
      ],
    };
  }

  /** @internal A missing package stops the start. A directory that is down does not. */
  @PostConstruct()
  checkInstalled(): Promise<void> {
    return LdapConnection.checkInstalled();
  }

  supports(type: AuthenticationType): boolean {
    return isKindOf(type, UsernamePasswordAuthenticationToken);
  }

  async authenticate({ name, credentials: password, details }: Authentication): Promise<Authentication> {
    if (!isSendable(name.trim()) || name.length > MAX_LENGTH || !isSendable(password)) {
      throw new BadCredentialsException();
    }

    const { user, roles } = await LdapConnection.use(this.#source, async (connection) => {
      const user = await this.#users.authenticate(connection, name, password);
      if (!user) throw new BadCredentialsException();
      return { user, roles: await this.#groups.authoritiesOf(connection, user) };
    });

    const authorities = this.#authoritiesMapper ? await this.#authoritiesMapper(roles) : roles;
    const principal = new LdapUserDetails(user.username, user.dn, authorities);
    const result = UsernamePasswordAuthenticationToken.authenticated(principal, password, principal.authorities);
    result.details = details;
    return result;
  }
}

/** A bind with an empty password is anonymous, and may succeed for any name (RFC 4513). A NUL may cut one to nothing. */
function isSendable(text: unknown): text is string {
  return typeof text === 'string' && text !== '' && text.length <= MAX_LENGTH && !text.includes('\0');
}
