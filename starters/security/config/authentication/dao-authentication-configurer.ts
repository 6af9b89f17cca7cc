import { isInstance } from 'haricot';
import { DaoAuthenticationProvider } from '../../core/authentication/dao-authentication-provider.js';
import {
  type UserCache,
  UserDetailsPasswordService,
  type UserDetailsService,
} from '../../core/users/user-details-service.js';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';
import { SecurityConfigurerAdapter } from '../builders/abstract-configured-security-builder.js';
import type { AuthenticationManagerBuilder } from './authentication-manager-builder.js';

/** Puts a `DaoAuthenticationProvider` in front of a user service. */
export class DaoAuthenticationConfigurer<
  U extends UserDetailsService = UserDetailsService,
> extends SecurityConfigurerAdapter<AuthenticationManagerBuilder> {
  #passwordEncoder: PasswordEncoder | undefined;
  #passwordService: UserDetailsPasswordService | undefined;
  #userCache: UserCache | undefined;

  constructor(readonly userDetailsService: U) {
    super();
  }

  /** Checks these users' passwords; by default the `PasswordEncoder` bean, else the delegating encoder. */
  passwordEncoder(encoder: PasswordEncoder): this {
    this.#passwordEncoder = encoder;
    return this;
  }

  /** Who stores upgraded hashes; by default the user service, if it can. */
  userDetailsPasswordManager(service: UserDetailsPasswordService): this {
    this.#passwordService = service;
    return this;
  }

  /** A cache that is asked for a user before the user service. */
  userCache(cache: UserCache): this {
    this.#userCache = cache;
    return this;
  }

  override async configure(auth: AuthenticationManagerBuilder): Promise<void> {
    const provider = new DaoAuthenticationProvider(this.userDetailsService, {
      passwordEncoder: this.#passwordEncoder ?? (await auth.defaults.passwordEncoder()),
      userDetailsPasswordService: this.#passwordService ?? asPasswordService(this.userDetailsService),
      userCache: this.#userCache,
      logger: auth.defaults.logger,
    });
    auth.defaultUserDetailsService = this.userDetailsService;
    auth.authenticationProvider(await this.postProcess(provider));
  }
}

/** Only a declared contract counts: an `updatePassword` of the app's own may expect a plain password. */
export function asPasswordService(users: UserDetailsService): UserDetailsPasswordService | undefined {
  return isInstance(users, UserDetailsPasswordService) ? users : undefined;
}
