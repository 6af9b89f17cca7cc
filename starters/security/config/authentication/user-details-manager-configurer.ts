import { InMemoryUserDetailsManager } from '../../core/users/in-memory-user-details-manager.js';
import type { UserDetailsManager } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { UserBuilder } from '../../core/users/user.js';
import type { AuthenticationManagerBuilder } from './authentication-manager-builder.js';
import { DaoAuthenticationConfigurer } from './dao-authentication-configurer.js';

/** A `UserBuilder` whose `and()` leads back to its configurer. */
export class UserDetailsBuilder<C> extends UserBuilder {
  readonly #configurer: C;

  constructor(username: string, configurer: C) {
    super(username);
    this.#configurer = configurer;
  }

  /** Returns the configurer, to add another user. */
  and(): C {
    return this.#configurer;
  }
}

/** A user service that can be filled with users while it is configured. */
export abstract class UserDetailsManagerConfigurer<
  M extends UserDetailsManager,
> extends DaoAuthenticationConfigurer<M> {
  readonly #users: (UserDetails | UserBuilder)[] = [];

  /** Starts a user, to be finished with `password` and `roles`. */
  withUser(username: string): UserDetailsBuilder<this>;
  /** Adds a user. */
  withUser(user: UserDetails | UserBuilder): this;
  withUser(user: string | UserDetails | UserBuilder): UserDetailsBuilder<this> | this {
    const builder = typeof user === 'string' ? new UserDetailsBuilder(user, this) : undefined;
    this.#users.push(builder ?? (user as UserDetails));
    return builder ?? this;
  }

  override async configure(auth: AuthenticationManagerBuilder): Promise<void> {
    for (const user of this.#users) await this.addUser(user instanceof UserBuilder ? user.build() : user);
    await super.configure(auth);
  }

  protected async addUser(user: UserDetails): Promise<void> {
    await this.userDetailsService.createUser(user);
  }
}

/** The users of `auth.inMemoryAuthentication()`. */
export class InMemoryUserDetailsManagerConfigurer extends UserDetailsManagerConfigurer<InMemoryUserDetailsManager> {
  constructor() {
    super(new InMemoryUserDetailsManager());
  }
}
