import { inspect, type InspectOptions } from 'node:util';
import { HaricotError } from 'haricot';
import type { EncodedPassword } from '../../crypto/password-encoder.js';
import { checkAuthorities } from '../authentication/authorities.js';
import { flagOf } from './account-status.js';
import { checkUserDetails, type AccountFlags, type UserDetails } from './user-details.js';

/**
 * A ready-made `UserDetails`. Its password shows neither in JSON nor in `console.log`.
 *
 * @example
 * ```ts
 * User.withUsername('ada').password(await encoder.encode('secret')).roles('USER').build();
 * ```
 */
export class User implements UserDetails {
  readonly username: string;
  readonly password: EncodedPassword;
  /** Sorted, and each one once. */
  readonly authorities: readonly string[];
  readonly enabled: boolean;
  readonly accountNonLocked: boolean;
  readonly accountNonExpired: boolean;
  readonly credentialsNonExpired: boolean;

  constructor(username: string, password: EncodedPassword, authorities: readonly string[], flags: AccountFlags = {}) {
    checkUserDetails({ username, password, authorities });
    this.username = username;
    this.password = password;
    this.authorities = Object.freeze([...new Set(authorities)].sort());
    this.enabled = flagOf(flags, 'enabled');
    this.accountNonLocked = flagOf(flags, 'accountNonLocked');
    this.accountNonExpired = flagOf(flags, 'accountNonExpired');
    this.credentialsNonExpired = flagOf(flags, 'credentialsNonExpired');
  }

  /** Starts a new user. */
  static withUsername(username: string): UserBuilder {
    return new UserBuilder(username);
  }

  /** Starts from all that `user` has, to build a changed copy. */
  static withUserDetails(user: UserDetails): UserBuilder {
    return new UserBuilder(user.username)
      .password(user.password)
      .authorities(user.authorities)
      .disabled(!flagOf(user, 'enabled'))
      .accountLocked(!flagOf(user, 'accountNonLocked'))
      .accountExpired(!flagOf(user, 'accountNonExpired'))
      .credentialsExpired(!flagOf(user, 'credentialsNonExpired'));
  }

  /** The fields, without the password. */
  toJSON(): object {
    const { password, ...fields } = this;
    return fields;
  }

  [inspect.custom](depth: number, options: InspectOptions): string {
    return `${this.constructor.name} ${inspect(this.toJSON(), { ...options, depth })}`;
  }
}

/** Collects the parts of a `User`. `roles` and `authorities` each replace what either has set before, as in Spring. */
export class UserBuilder {
  readonly #username: string;
  #password: EncodedPassword;
  #authorities: readonly string[] = [];
  #flags: AccountFlags = {};

  constructor(username: string) {
    this.#username = username;
  }

  /** The encoded password, such as `{bcrypt}$2a$…` or `{noop}secret`; `null` for a user who has none. */
  password(encoded: EncodedPassword): this {
    this.#password = encoded;
    return this;
  }

  /** Grants `ROLE_` followed by each name. */
  roles(...roles: (string | readonly string[])[]): this {
    const names = roles.flat();
    checkAuthorities(names);
    const prefixed = names.find((name) => name.startsWith('ROLE_'));
    if (prefixed !== undefined) {
      throw new HaricotError('ROLE_PREFIX', `the role "${prefixed}" starts with ROLE_, which roles() adds itself`, {
        action: `Write roles('${prefixed.slice('ROLE_'.length)}') or authorities('${prefixed}').`,
      });
    }
    return this.authorities(names.map((name) => `ROLE_${name}`));
  }

  /** Grants each authority as it is written. */
  authorities(...authorities: (string | readonly string[])[]): this {
    this.#authorities = authorities.flat();
    return this;
  }

  /** Locks the account, so that its logins fail with a `LockedException`. */
  accountLocked(locked = true): this {
    return this.#set({ accountNonLocked: !locked });
  }

  /** Disables the account, so that its logins fail with a `DisabledException`. */
  disabled(disabled = true): this {
    return this.#set({ enabled: !disabled });
  }

  /** Marks the account as expired, so that its logins fail with an `AccountExpiredException`. */
  accountExpired(expired = true): this {
    return this.#set({ accountNonExpired: !expired });
  }

  /** Marks the password as expired, so that logins fail with a `CredentialsExpiredException`. */
  credentialsExpired(expired = true): this {
    return this.#set({ credentialsNonExpired: !expired });
  }

  /** Creates the user. It throws if no password was given. */
  build(): User {
    const user = new User(this.#username, this.#password, this.#authorities, this.#flags);
    if (typeof user.password !== 'string' && user.password !== null) {
      throw new HaricotError('INVALID_USER', `user ${JSON.stringify(user.username)} was given no password string`, {
        action: 'Call password(await encoder.encode(raw)), or password(null) for a user who never logs in with one.',
      });
    }
    return user;
  }

  #set(flags: AccountFlags): this {
    this.#flags = { ...this.#flags, ...flags };
    return this;
  }
}
