import { HaricotError, Service } from 'haricot';
import { DataSource } from 'haricot/data';
import { JdbcUserDetailsManager, PasswordEncoder, SessionRegistry, User } from 'haricot/security';
import { checkPassword, checkUsername, type Problems } from './form-rules.js';

export interface Account {
  username: string;
  enabled: boolean;
  admin: boolean;
}

/** The app's operations on users. A method that takes a form resolves to its validation errors, if any. */
@Service({ inject: [JdbcUserDetailsManager, PasswordEncoder, SessionRegistry, DataSource] })
export class Accounts {
  constructor(
    private readonly users: JdbcUserDetailsManager,
    private readonly encoder: PasswordEncoder,
    private readonly sessions: SessionRegistry,
    private readonly sql: DataSource,
  ) {}

  async signUp(username: string, password: string): Promise<Problems | undefined> {
    const problems = { ...checkUsername(username), ...checkPassword(password) };
    if (Object.keys(problems).length > 0) return problems;

    const hash = await this.encoder.encode(password);
    try {
      await this.users.createUser(User.withUsername(username).password(hash).roles('USER').build());
      return undefined;
    } catch (error) {
      // Checking userExists() first would be a race: two visitors can sign up with one name at the same moment.
      if (!(error instanceof HaricotError && error.code === 'USER_EXISTS')) throw error;
      return { username: 'That name is taken. Choose another.' };
    }
  }

  /** Signs out every session except `sessionId`, in case someone else knew the old password. */
  async changePassword(
    username: string,
    { current, password, sessionId }: { current: string; password: string; sessionId?: string },
  ): Promise<Problems | undefined> {
    const user = await this.users.loadUserByUsername(username);
    if (!(await this.encoder.matches(current, user.password))) return { current: 'That is not your current password.' };
    const problems = checkPassword(password);
    if (problems) return problems;

    await this.users.updatePassword(user, await this.encoder.encode(password));
    await this.sessions.expireAllSessions(username, { except: sessionId });
    return undefined;
  }

  /** A `UserDetailsManager` cannot list users, but its tables are yours to query. */
  async list(): Promise<Account[]> {
    const admins = new Set(await this.admins());
    const rows = await this.sql<{ username: string; enabled: boolean | number }>('users').orderBy('username');
    return rows.map(({ username, enabled }) => ({ username, enabled: Boolean(enabled), admin: admins.has(username) }));
  }

  admins(): Promise<string[]> {
    return this.sql('authorities').where({ authority: 'ROLE_ADMIN' }).pluck('username');
  }

  async setEnabled(username: string, enabled: boolean): Promise<void> {
    await this.sql('users').where({ username }).update({ enabled });
    // The flag is only checked at login, so existing sessions must be expired.
    if (!enabled) await this.sessions.expireAllSessions(username);
  }

  /** Resolves to whether there is such a user. */
  async makeAdmin(username: string): Promise<boolean> {
    if (!(await this.users.userExists(username))) return false;
    const user = await this.users.loadUserByUsername(username);
    if (user.authorities.includes('ROLE_ADMIN')) return true;

    await this.users.updateUser(User.withUserDetails(user).roles('USER', 'ADMIN').build());
    // A session keeps the roles that it had at login.
    await this.sessions.expireAllSessions(username);
    return true;
  }
}
