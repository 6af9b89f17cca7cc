import { HaricotError } from 'haricot';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { UserCache } from '../../core/users/user-details-service.js';

/** How users are read. In a query every `?` is the username, and columns are read by position. */
export interface JdbcDaoOptions {
  /** Selects username, password and enabled; then, optionally, locked, expired and password expired. */
  usersByUsernameQuery?: string;
  /** Selects an authority in its second column. */
  authoritiesByUsernameQuery?: string;
  /** Selects an authority in its third column. Setting it turns `enableGroups` on. */
  groupAuthoritiesByUsernameQuery?: string;
  /** Defaults to true. */
  enableAuthorities?: boolean;
  /** Whether users also have the authorities of their groups. Defaults to false. */
  enableGroups?: boolean;
  /** Prepended to each authority that is read, and stripped from each that is written. */
  rolePrefix?: string;
  /** Set it to false if the first column of `usersByUsernameQuery` is an id: the user is then named as typed. */
  usernameBasedPrimaryKey?: boolean;
}

const READ_OPTIONS = [
  'usersByUsernameQuery',
  'authoritiesByUsernameQuery',
  'groupAuthoritiesByUsernameQuery',
  'enableAuthorities',
  'enableGroups',
  'rolePrefix',
  'usernameBasedPrimaryKey',
] satisfies (keyof JdbcDaoOptions)[];

/** The manager's statements. A replacement takes the same values in the same order. */
export const STATEMENTS = {
  createUserSql: 'insert into users (username, password, enabled) values (?, ?, ?)',
  updateUserSql: 'update users set password = ?, enabled = ? where username = ?',
  deleteUserSql: 'delete from users where username = ?',
  changePasswordSql: 'update users set password = ? where username = ?',
  createAuthoritySql: 'insert into authorities (username, authority) values (?, ?)',
  deleteUserAuthoritiesSql: 'delete from authorities where username = ?',
  deleteUserMembershipsSql: 'delete from group_members where username = ?',
  findAllGroupsSql: 'select group_name from groups',
  findGroupIdSql: 'select id from groups where group_name = ?',
  findUsersInGroupSql:
    'select m.username from group_members m join groups g on g.id = m.group_id where g.group_name = ?',
  groupAuthoritiesSql:
    'select g.id, g.group_name, a.authority from groups g join group_authorities a on a.group_id = g.id where g.group_name = ?',
  insertGroupSql: 'insert into groups (group_name) values (?)',
  renameGroupSql: 'update groups set group_name = ? where group_name = ?',
  deleteGroupSql: 'delete from groups where id = ?',
  insertGroupAuthoritySql: 'insert into group_authorities (group_id, authority) values (?, ?)',
  deleteGroupAuthoritySql: 'delete from group_authorities where group_id = ? and authority = ?',
  deleteGroupAuthoritiesSql: 'delete from group_authorities where group_id = ?',
  insertGroupMemberSql: 'insert into group_members (group_id, username) values (?, ?)',
  deleteGroupMemberSql: 'delete from group_members where group_id = ? and username = ?',
  deleteGroupMembersSql: 'delete from group_members where group_id = ?',
};

export type Statement = keyof typeof STATEMENTS;

/** How users are read and written. Each `...Sql` replaces one statement, for tables of your own. */
export interface JdbcUserDetailsManagerOptions extends JdbcDaoOptions, Partial<Record<Statement, string>> {
  /** Returns a row if the name is taken. Defaults to `usersByUsernameQuery`. */
  userExistsSql?: string;
  /** A user is evicted from this cache when changed. */
  userCache?: UserCache;
  /** Checks the old password in `changePassword`, which throws without it. */
  authenticationManager?: AuthenticationManager;
}

const ALL_OPTIONS = [
  ...READ_OPTIONS,
  ...Object.keys(STATEMENTS),
  'userExistsSql',
  'userCache',
  'authenticationManager',
];

/** A misspelled query would leave the default in force, and load the wrong users. */
export function checkOptions(options: object): void {
  const unknown = Object.keys(options).find((name) => !ALL_OPTIONS.includes(name));
  if (unknown === undefined) return;
  throw new HaricotError('UNKNOWN_OPTION', `a JDBC user store has no option "${unknown}"`, {
    action: `Use ${READ_OPTIONS.join(', ')}, or one of the manager's statements, such as changePasswordSql.`,
  });
}
