import { randomBytes } from 'node:crypto';
import { ApplicationEventPublisher, HaricotError } from 'haricot';
import {
  AuthenticationEventPublisher,
  DefaultAuthenticationEventPublisher,
} from '../../core/events/default-authentication-event-publisher.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import { toFunction } from '../../web/http/handlers.js';
import type { AuthenticationSuccessHandler, AuthenticationSuccessHandlerLike } from '../../web/login/login-handlers.js';
import {
  AbstractRememberMeServices,
  invalidRememberMe,
  type RememberMeOptions,
} from '../../web/remember-me/abstract-remember-me-services.js';
import { CookieUsers, RememberMeServices } from '../../web/remember-me/remember-me-services.js';
import { PersistentTokenBasedRememberMeServices } from '../../web/remember-me/persistent-token-based-remember-me-services.js';
import type { PersistentTokenRepository } from '../../web/remember-me/persistent-token-repository.js';
import { RememberMeAuthenticationFilter } from '../../web/remember-me/remember-me-authentication-filter.js';
import { checkedKey, TokenBasedRememberMeServices } from '../../web/remember-me/token-based-remember-me-services.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { userDetailsServiceOf } from './chain-users.js';
import { RememberMeParameter } from './form-login-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { REMEMBER_ME_HOOKS, warnOfUncalledHooks } from './uncalled-hooks.js';

/** The options of `http.rememberMe()`. */
export class RememberMeConfigurer extends AbstractHttpConfigurer {
  readonly #options: RememberMeOptions = {};
  #key: string | undefined;
  #users: UserDetailsService | undefined;
  #tokens: PersistentTokenRepository | undefined;
  #ownServices: RememberMeServices | undefined;
  #successHandler: AuthenticationSuccessHandler | undefined;

  /** The secret that signs cookies. Without it, they are valid only until the process restarts. */
  key(key: string): this {
    this.#key = checkedKey(key);
    return this;
  }

  /** Uses persistent tokens in place of signed cookies. They need no key. */
  tokenRepository(tokens: PersistentTokenRepository): this {
    if (typeof tokens?.getTokenForSeries !== 'function') {
      throw invalidRememberMe('tokenRepository() was given no repository', 'Give it a PersistentTokenRepository.');
    }
    this.#tokens = tokens;
    return this;
  }

  /** Where the user of a cookie is found; by default among the chain's users, else the global ones. */
  userDetailsService(users: UserDetailsService): this {
    this.#users = users;
    return this;
  }

  /** How long a cookie is valid; by default two weeks. If negative, it also ends when the browser closes. */
  tokenValiditySeconds(seconds: number): this {
    return this.#set({ tokenValiditySeconds: seconds });
  }

  /** The login form's field that asks for the cookie; by default `remember-me`. */
  rememberMeParameter(parameter: string): this {
    return this.#set({ parameter });
  }

  /** The cookie's name; by default `remember-me`. */
  rememberMeCookieName(cookieName: string): this {
    return this.#set({ cookieName });
  }

  /** The cookie's `Domain` attribute. */
  rememberMeCookieDomain(cookieDomain: string): this {
    return this.#set({ cookieDomain });
  }

  /** By default the cookie is `Secure` if the session cookie is. */
  useSecureCookie(useSecureCookie = true): this {
    return this.#set({ useSecureCookie });
  }

  /** Sets the cookie whether or not the login asks for it. */
  alwaysRemember(alwaysRemember = true): this {
    return this.#set({ alwaysRemember });
  }

  /** Responds to a request that a cookie has logged in, in place of its route. */
  authenticationSuccessHandler(handler: AuthenticationSuccessHandlerLike): this {
    this.#successHandler = toFunction(handler, 'onAuthenticationSuccess', 'authenticationSuccessHandler');
    return this;
  }

  /** Services of your own, which bring their own users and cookie options. */
  rememberMeServices(services: RememberMeServices): this {
    this.#ownServices = services;
    return this;
  }

  override async init(http: HttpSecurity): Promise<void> {
    const { parameter = 'remember-me', ...cookieOptions } = this.#options;
    if (this.#ownServices && (this.#tokens ?? Object.keys(cookieOptions).length > 0)) {
      throw invalidRememberMe(
        'rememberMeServices() leaves the other remember-me options without effect',
        'Pass those options to the constructor of your services.',
      );
    }
    const services = this.#ownServices ?? (await this.postProcess(this.#createServices(http)));
    if (services instanceof AbstractRememberMeServices) {
      services.logger = http.logger;
      warnOfUncalledHooks(http.logger, services, REMEMBER_ME_HOOKS);
    }
    if (services instanceof PersistentTokenBasedRememberMeServices) http.addCredentialStore(services.credentialStore());
    http.setSharedObject(RememberMeServices, services);
    http.setSharedObject(
      RememberMeParameter,
      services instanceof AbstractRememberMeServices ? services.parameter : parameter,
    );
  }

  override async configure(http: HttpSecurity): Promise<void> {
    if (!this.#ownServices) this.#users ??= await defaultUsers(http);
    const events =
      (await http.sharedObjectOrBean(AuthenticationEventPublisher)) ??
      new DefaultAuthenticationEventPublisher(http.getSharedObject(ApplicationEventPublisher)!);
    const filter = new RememberMeAuthenticationFilter(http.getSharedObject(RememberMeServices)!, events, http.logger);
    filter.successHandler = this.#successHandler;
    await this.addFilter(filter);
  }

  #set(options: RememberMeOptions): this {
    Object.assign(this.#options, options);
    return this;
  }

  #createServices(http: HttpSecurity): RememberMeServices {
    const users = new CookieUsers(() => this.#users!);
    if (this.#tokens) return new PersistentTokenBasedRememberMeServices(users, this.#tokens, this.#options);
    if (this.#key === undefined) {
      http.logger.warn(
        'rememberMe() has no key, so it uses a random one: its cookies work only in this process, until it ends. ' +
          'Give key() a long random secret.',
      );
    }
    return new TokenBasedRememberMeServices(this.#key ?? randomBytes(32).toString('hex'), users, this.#options);
  }
}

async function defaultUsers(http: HttpSecurity): Promise<UserDetailsService> {
  const users = await userDetailsServiceOf(http);
  if (users) return users;
  throw new HaricotError('REMEMBER_ME_WITHOUT_USERS', 'rememberMe() cannot tell where to find the user of a cookie', {
    action:
      'Call rememberMe((remember) => remember.userDetailsService(users)) or, for the global manager, declare one UserDetailsService bean.',
  });
}
