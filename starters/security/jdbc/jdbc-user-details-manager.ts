import { Implements } from 'haricot';
import type { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import { confirmCurrentUser } from '../core/users/confirm-current-user.js';
import { UserDetailsManager, UserDetailsPasswordService } from '../core/users/user-details-service.js';
import { checkUserDetails, type UserDetails } from '../core/users/user-details.js';
import { checkNewPassword } from '../core/users/user-errors.js';
import { GroupManager, JdbcGroupManager } from './jdbc-group-manager.js';
import type { Statements } from './users/statements.js';
import type { UserRow } from './users/user-row.js';
import { insertUser, isTaken, removeUser, rewriteUser, writePassword } from './users/user-writes.js';

/**
 * Keeps users and groups in Spring's tables. Each change is one transaction. Names match in any letter case.
 *
 * @example
 * ```ts
 * const users = new JdbcUserDetailsManager(dataSource);
 * await users.createSchema();
 * await users.createUser(User.withUsername('ada').password(await encoder.encode('secret')).roles('USER').build());
 * ```
 */
@Implements(UserDetailsManager, UserDetailsPasswordService, GroupManager)
export class JdbcUserDetailsManager extends JdbcGroupManager implements UserDetailsManager, UserDetailsPasswordService {
  /** Checks the old password in `changePassword`, which throws without it. */
  authenticationManager?: AuthenticationManager = this.options.authenticationManager;

  async userExists(username: string): Promise<boolean> {
    return await isTaken(this.statements(), username);
  }

  async createUser(user: UserDetails): Promise<void> {
    checkUserDetails(user);
    await this.#change(user.username, (sql) => insertUser(sql, user));
  }

  async updateUser(user: UserDetails): Promise<void> {
    checkUserDetails(user);
    await this.#change(user.username, (sql) => rewriteUser(sql, user));
  }

  /** Also removes the user's memberships and persistent remember-me logins. */
  async deleteUser(username: string): Promise<void> {
    await this.#change(username, (sql) => removeUser(sql, username));
  }

  async updatePassword(
    { username }: Pick<UserDetails, 'username'>,
    encoded: string,
    outdated?: string,
  ): Promise<UserDetails> {
    checkNewPassword(username, encoded);
    const row = await this.#change(username, (sql) => writePassword(sql, username, encoded, outdated));
    return this.userOf(row, username);
  }

  async changePassword(oldPassword: string, newPassword: string): Promise<void> {
    const username = await confirmCurrentUser(oldPassword, this.authenticationManager);
    await this.updatePassword({ username }, newPassword);
  }

  async #change<R extends UserRow | undefined>(name: string, work: (sql: Statements) => Promise<R>): Promise<R> {
    const row = await this.statements().transaction('user', name, work);
    await this.evict(name, row?.username ?? name);
    return row;
  }
}
