import { HaricotError } from 'haricot';
import { AccountStore, type Account, type AccountChanges } from 'haricot/accounts';
import { runInTransaction, type DataSource } from 'haricot/data';
import { JdbcUserDetailsManager, User, UsernameNotFoundException } from 'haricot/security';

const ROLE = 'ROLE_';

/** Keeps the accounts in Spring's tables `users` and `authorities`. */
export class UserTables extends AccountStore {
  constructor(
    private readonly users: JdbcUserDetailsManager,
    private readonly sql: DataSource,
  ) {
    super();
  }

  async find(name: string): Promise<Account | undefined> {
    try {
      const { username, password, enabled, authorities } = await this.users.loadUserByUsername(name);
      const roles = authorities.filter((each) => each.startsWith(ROLE)).map((each) => each.slice(ROLE.length));
      return { email: username, passwordHash: password ?? '', enabled: enabled === true, roles };
    } catch (error) {
      if (error instanceof UsernameNotFoundException) return undefined;
      throw error;
    }
  }

  create(account: Account): Promise<boolean> {
    return unlessTaken(this.users.createUser(toUser(account)).then(() => true));
  }

  update({ email, passwordHash, enabled }: Account, changes: AccountChanges): Promise<boolean> {
    const update = runInTransaction(this.sql, async () => {
      // A write that changes nothing: it locks the row, and finds none if someone else has changed the account.
      const unchanged = { username: email, password: passwordHash, enabled };
      if ((await this.sql('users').where(unchanged).update({ enabled })) === 0) return false;
      const user = toUser({ ...(await this.find(email))!, ...changes });
      if (user.username === email) {
        await this.users.updateUser(user);
      } else {
        await this.users.deleteUser(email);
        await this.users.createUser(user);
      }
      return true;
    });
    return unlessTaken(update);
  }

  delete(email: string): Promise<void> {
    return this.users.deleteUser(email);
  }

  override async list({ after = '', limit }: { after?: string; limit: number }): Promise<Account[]> {
    const query = this.sql<{ username: string }>('users').where('username', '>', after.replaceAll('\0', ''));
    const names = await query.orderBy('username').limit(limit).pluck('username');
    const accounts = await Promise.all(names.map((name) => this.find(name)));
    return accounts.filter((account) => account !== undefined);
  }
}

function toUser({ email, passwordHash, enabled, roles }: Account): User {
  return User.withUsername(email)
    .password(passwordHash)
    .disabled(!enabled)
    .roles(...roles)
    .build();
}

/** The primary key decides. Asking first would be a race, as two requests can claim one address at the same moment. */
function unlessTaken(write: Promise<boolean>): Promise<boolean> {
  return write.catch((error: unknown) => {
    if (error instanceof HaricotError && error.code === 'USER_EXISTS') return false;
    throw error;
  });
}
