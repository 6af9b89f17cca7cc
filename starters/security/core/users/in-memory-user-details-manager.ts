import { Implements } from 'haricot';
import { UsernameNotFoundException } from '../authentication/authentication-exceptions.js';
import type { AuthenticationManager } from '../authentication/authentication-manager.js';
import { confirmCurrentUser } from './confirm-current-user.js';
import { withPassword } from './password-copy.js';
import { UserDetailsManager, UserDetailsPasswordService } from './user-details-service.js';
import { checkUserDetails, type UserDetails } from './user-details.js';
import { checkNewPassword, nameTaken, noSuchUser } from './user-errors.js';

/**
 * Keeps users in memory, until the process ends. Names match in any letter case.
 *
 * @example
 * ```ts
 * new InMemoryUserDetailsManager(User.withUsername('ada').password('{noop}secret').roles('USER').build());
 * ```
 */
@Implements(UserDetailsPasswordService)
export class InMemoryUserDetailsManager extends UserDetailsManager implements UserDetailsPasswordService {
  /** Checks the old password in `changePassword`, which refuses to work without it. */
  authenticationManager?: AuthenticationManager;
  readonly #users = new Map<string, UserDetails>();

  constructor(...users: (UserDetails | readonly UserDetails[])[]) {
    super();
    for (const user of users.flat()) this.createUser(user);
  }

  /** @internal Every user, in the order of creation. */
  get users(): UserDetails[] {
    return [...this.#users.values()];
  }

  loadUserByUsername(username: string): UserDetails {
    const user = this.#users.get(keyOf(username));
    if (!user) throw new UsernameNotFoundException();
    return user;
  }

  userExists(username: string): boolean {
    return this.#users.has(keyOf(username));
  }

  createUser(user: UserDetails): void {
    checkUserDetails(user);
    if (this.userExists(user.username)) throw nameTaken(user.username);
    this.#users.set(keyOf(user.username), user);
  }

  updateUser(user: UserDetails): void {
    checkUserDetails(user);
    const { password } = this.#existing(user.username);
    // A principal has lost its password, and saving it must not lock the user out. `null` removes a password.
    const keepsPassword = user.password === undefined && typeof password === 'string';
    this.#users.set(keyOf(user.username), keepsPassword ? withPassword(user, password) : user);
  }

  deleteUser(username: string): void {
    this.#users.delete(keyOf(username));
  }

  updatePassword({ username }: Pick<UserDetails, 'username'>, encoded: string, outdated?: string): UserDetails {
    checkNewPassword(username, encoded);
    const current = this.#existing(username);
    if (outdated !== undefined && current.password !== outdated) return current;
    const updated = withPassword(current, encoded);
    this.#users.set(keyOf(username), updated);
    return updated;
  }

  async changePassword(oldPassword: string, newPassword: string): Promise<void> {
    const username = await confirmCurrentUser(oldPassword, this.authenticationManager);
    this.updatePassword({ username }, newPassword);
  }

  #existing(username: string): UserDetails {
    const user = this.#users.get(keyOf(username));
    if (user) return user;
    throw noSuchUser(username);
  }
}

function keyOf(username: string): string {
  return username.toLowerCase();
}
