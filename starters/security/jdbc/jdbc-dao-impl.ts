import { Autowired, HaricotError, loggerFor, type Logger, type SmartInitializingSingleton } from 'haricot';
import type { DataSource } from 'haricot/data';
import { UsernameNotFoundException } from '../core/authentication/authentication-exceptions.js';
import { UserDetailsService } from '../core/users/user-details-service.js';
import type { UserDetails } from '../core/users/user-details.js';
import { User } from '../core/users/user.js';
import { createTokenTable, createUserTables } from './schema.js';
import { hasCode } from './sql/database-failure.js';
import { Database } from './sql/database.js';
import { checkOptions, type JdbcDaoOptions } from './users/jdbc-options.js';
import { UserReader } from './users/user-reader.js';
import type { UserRow } from './users/user-row.js';

/**
 * Reads users from Spring's tables, or from any others through queries of your own. It never changes a row.
 *
 * @example
 * ```ts
 * new JdbcDaoImpl(dataSource, {
 *   usersByUsernameQuery: 'select login, hash, active from staff where login = ?',
 *   authoritiesByUsernameQuery: 'select login, job from staff where login = ?',
 * });
 * ```
 */
export class JdbcDaoImpl<O extends JdbcDaoOptions = JdbcDaoOptions>
  extends UserDetailsService
  implements SmartInitializingSingleton
{
  /** @internal */
  readonly options: O;
  #logger: Logger | undefined;

  constructor(
    public dataSource: DataSource | undefined,
    options?: NoInfer<O>,
  ) {
    super();
    this.options = { ...options } as O;
    checkOptions(this.options);
  }

  /** As in Spring, a user with no authority at all is not found. */
  async loadUserByUsername(username: string): Promise<UserDetails> {
    const row = await this.reader().find(username);
    const user = row && (await this.userOf(row, username));
    if (!user?.authorities.length) throw new UsernameNotFoundException();
    return user;
  }

  /**
   * Creates any of Spring's six tables that are missing. Idempotent, and safe to call from several processes at once.
   */
  async createSchema(): Promise<void> {
    const database = new Database(this.dataSource);
    await database.attempt(async () => {
      await createUserTables(database);
      await createTokenTable(database);
    });
  }

  /** @internal */
  @Autowired({ inject: [loggerFor('security')] })
  useLogger(logger: Logger): void {
    this.#logger = logger;
  }

  /** Tries each query at start-up, so that a missing table does not first show as a failed login. */
  async afterSingletonsInstantiated(): Promise<void> {
    const reader = this.reader();
    if (!reader.readsAuthorities && !reader.readsGroups) {
      throw new HaricotError('INVALID_QUERY', 'a JDBC user store reads neither authorities nor groups', {
        action: 'Turn on enableAuthorities or enableGroups.',
      });
    }
    try {
      // A digit, as a query may compare the name with a numeric id.
      const anyName = '0';
      await reader.find(anyName);
      await reader.ownAuthorities(anyName);
      await reader.groupAuthorities(anyName);
    } catch (error) {
      if (!hasCode(error, 'MISSING_TABLE', 'QUERY_FAILED', 'DATABASE_UNAVAILABLE')) throw error;
      this.#logger?.warn(`${this.constructor.name} cannot read its users: ${error.description}. ${error.action}`);
    }
  }

  /** Override it to grant more than the tables do: push onto `authorities`. */
  protected addCustomAuthorities?(username: string, authorities: string[]): Promise<void> | void;

  /** Override it to return a principal of your own class. */
  protected createUserDetails(user: User): Promise<UserDetails> | UserDetails {
    return user;
  }

  /** @internal */
  protected reader(database = new Database(this.dataSource)): UserReader {
    return new UserReader(database, this.options);
  }

  /** @internal */
  protected async userOf({ username, password, flags }: UserRow, typed: string): Promise<UserDetails> {
    const reader = this.reader();
    const authorities = [...(await reader.ownAuthorities(username)), ...(await reader.groupAuthorities(username))];
    await this.addCustomAuthorities?.(username, authorities);
    const name = this.options.usernameBasedPrimaryKey === false ? typed : username;
    return this.createUserDetails(new User(name, password, authorities, flags));
  }
}
