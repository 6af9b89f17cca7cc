import type { DataSource } from 'haricot/data';
import { DaoAuthenticationProvider } from '../../core/authentication/dao-authentication-provider.js';
import type { UserCache } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { JdbcUserDetailsManager } from '../../jdbc/jdbc-user-details-manager.js';
import { hasCode } from '../../jdbc/sql/database-failure.js';
import type { JdbcUserDetailsManagerOptions } from '../../jdbc/users/jdbc-options.js';
import type { AuthenticationManagerBuilder } from './authentication-manager-builder.js';
import { UserDetailsManagerConfigurer } from './user-details-manager-configurer.js';

/** The options of `auth.jdbcAuthentication()`. */
export class JdbcUserDetailsManagerConfigurer extends UserDetailsManagerConfigurer<JdbcUserDetailsManager> {
  #createsSchema = false;

  constructor() {
    super(new JdbcUserDetailsManager(undefined));
  }

  /** The database that holds the users. */
  dataSource(dataSource: DataSource): this {
    this.userDetailsService.dataSource = dataSource;
    return this;
  }

  /** The query for a user, whose columns are the username, the password and whether they are enabled. */
  usersByUsernameQuery(query: string): this {
    return this.#set({ usersByUsernameQuery: query });
  }

  /** The query for a user's authorities, which are in its second column. */
  authoritiesByUsernameQuery(query: string): this {
    return this.#set({ authoritiesByUsernameQuery: query });
  }

  /** Turns groups on. The query gives an authority in its third column; without one, Spring's tables are read. */
  groupAuthoritiesByUsername(query?: string): this {
    return this.#set({ enableGroups: true, groupAuthoritiesByUsernameQuery: query });
  }

  /** Takes the hash and the username. Beside `usersByUsernameQuery`, hashes are upgraded only if this is set. */
  changePasswordSql(statement: string): this {
    return this.#set({ changePasswordSql: statement });
  }

  /** What is put before each authority that is read. */
  rolePrefix(prefix: string): this {
    return this.#set({ rolePrefix: prefix });
  }

  override userCache(cache: UserCache): this {
    return super.userCache(cache).#set({ userCache: cache });
  }

  /** Creates those of Spring's tables that are missing. */
  withDefaultSchema(): this {
    this.#createsSchema = true;
    return this;
  }

  override async configure(auth: AuthenticationManagerBuilder): Promise<void> {
    if (this.#createsSchema) await this.userDetailsService.createSchema();
    await super.configure(auth);
    await this.postProcess(this.userDetailsService);
  }

  /** A user of an earlier start, or of another process, keeps the password that they have by now. */
  protected override async addUser(user: UserDetails): Promise<void> {
    try {
      await super.addUser(user);
    } catch (error) {
      if (!hasCode(error, 'USER_EXISTS')) throw error;
    }
  }

  protected override postProcess<T extends object>(object: T): Promise<T> {
    const users = this.userDetailsService;
    const cannotWrite = users.options.usersByUsernameQuery !== undefined && !users.options.changePasswordSql;
    if (cannotWrite && object instanceof DaoAuthenticationProvider && object.userDetailsPasswordService === users) {
      object.userDetailsPasswordService = undefined;
    }
    return super.postProcess(object);
  }

  #set(options: JdbcUserDetailsManagerOptions): this {
    Object.assign(this.userDetailsService.options, options);
    return this;
  }
}
