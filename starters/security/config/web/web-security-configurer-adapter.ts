import { HaricotError, type Awaitable } from 'haricot';
import { AuthenticationManagerDelegator } from '../../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import type { AuthenticationManagerBuilder } from '../authentication/authentication-manager-builder.js';
import type { HttpSecurity } from '../http/http-security.js';
import { HasLocalManager } from '../http/chain-users.js';
import type { WebSecurity } from './web-security.js';

/** What an adapter's chain is built with. */
export interface AdapterBuilders {
  readonly web: WebSecurity;
  readonly http: HttpSecurity;
  readonly local: AuthenticationManagerBuilder;
  readonly global: AuthenticationManagerBuilder;
  readonly globalManager: AuthenticationManager;
}

/**
 * The older way to declare a chain. Spring's three `configure` overloads are three methods here. Without an `@Order`,
 * its order is 100.
 *
 * @example
 * ```ts
 * @EnableWebSecurity()
 * class Security extends WebSecurityConfigurerAdapter {
 *   override configureHttp(http: HttpSecurity) {
 *     http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin();
 *   }
 * }
 * ```
 */
export abstract class WebSecurityConfigurerAdapter {
  #usesGlobalManager = false;
  #manager: AuthenticationManager | undefined;
  #chainManager: AuthenticationManager | undefined;
  #users: UserDetailsService | undefined;

  readonly #managerBean: AuthenticationManager = new AuthenticationManagerDelegator(() =>
    this.#chainManager === this.#managerBean ? this.#manager : this.#chainManager,
  );

  readonly #usersBean: UserDetailsService = {
    loadUserByUsername: (username) => {
      // The global manager may have taken this very bean for its users.
      if (this.#users && this.#users !== this.#usersBean) return this.#users.loadUserByUsername(username);
      throw new HaricotError('NO_USER_DETAILS_SERVICE', `${this.constructor.name} has no users to look in`, {
        action: 'Give it some in configureAuthentication(auth), and use userDetailsServiceBean() only after start-up.',
      });
    },
  };

  /** `configure(AuthenticationManagerBuilder)`. Overriding it gives the chain a local manager in place of the global. */
  protected configureAuthentication(_auth: AuthenticationManagerBuilder): Awaitable<void> {
    this.#usesGlobalManager = true;
  }

  /** `configure(HttpSecurity)`. By default every request needs a login, by form or by HTTP Basic. Do not call `build()`. */
  protected configureHttp(http: HttpSecurity): Awaitable<void> {
    http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .httpBasic();
  }

  /** `configure(WebSecurity)`. What it sets holds for all chains. */
  protected configureWeb(_web: WebSecurity): Awaitable<void> {}

  /** The local manager or else the global one, without the providers that `configureHttp` adds. */
  protected authenticationManager(): AuthenticationManager {
    return new AuthenticationManagerDelegator(() => this.#manager);
  }

  /** The manager of this chain. To make it a bean, override this with `@Bean(AuthenticationManager)`. */
  authenticationManagerBean(): AuthenticationManager {
    return this.#managerBean;
  }

  /** The local users or else the global ones. To make them a bean, override this with `@Bean(UserDetailsService)`. */
  userDetailsServiceBean(): UserDetailsService {
    return this.#usersBean;
  }

  /** @internal */
  static hasLocalManager({ prototype }: { prototype?: WebSecurityConfigurerAdapter }): boolean {
    const method = (adapter: object | undefined): unknown => adapter && Reflect.get(adapter, 'configureAuthentication');
    return method(prototype) !== undefined && method(prototype) !== method(WebSecurityConfigurerAdapter.prototype);
  }

  /** @internal */
  static async buildChain(
    adapter: WebSecurityConfigurerAdapter,
    { web, http, local, global, globalManager }: AdapterBuilders,
  ): Promise<SecurityFilterChain> {
    // Left as it is in Java, it would never be called, and the defaults would apply in its place.
    if ('configure' in adapter) throw unportedConfigure(adapter);
    await adapter.configureAuthentication(local);
    if (adapter.#usesGlobalManager) {
      adapter.#manager = globalManager;
      adapter.#users = global.defaultUserDetailsService;
    } else {
      adapter.#manager = await local.build();
      adapter.#users = local.defaultUserDetailsService ?? global.defaultUserDetailsService;
      http.authenticationManagerBuilder.parentAuthenticationManager(adapter.#manager);
      http.authenticationManagerBuilder.defaultUserDetailsService = local.defaultUserDetailsService;
      http.setSharedObject(HasLocalManager, true);
    }
    await adapter.configureHttp(http);
    const chain = await http.build();
    adapter.#chainManager = chain.getSharedObject(AuthenticationManager);
    await adapter.configureWeb(web);
    return chain;
  }
}

function unportedConfigure(adapter: object): HaricotError {
  return new HaricotError(
    'ADAPTER_CONFIGURE',
    `${adapter.constructor.name} has a method configure, which no adapter calls`,
    {
      action:
        'Name it configureHttp(http), configureAuthentication(auth) or configureWeb(web). ' +
        'Give an @Autowired method another name, such as configureGlobal.',
    },
  );
}
