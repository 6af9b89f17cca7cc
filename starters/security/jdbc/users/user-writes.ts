// Each change here runs inside a transaction, and returns the changed user's row.
import { HaricotError } from 'haricot';
import { flagOf } from '../../core/users/account-status.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { nameTaken } from '../../core/users/user-errors.js';
import { hasCode } from '../sql/database-failure.js';
import type { Statements } from './statements.js';
import { isStorable } from './stored-username.js';
import type { UserRow } from './user-row.js';

export async function isTaken(sql: Statements, username: string): Promise<boolean> {
  const { userExistsSql } = sql.options;
  if (!isStorable(username)) return false;
  const rows = await (userExistsSql
    ? sql.database.queryByName(userExistsSql, username)
    : sql.users.candidates(username));
  return rows.length > 0;
}

export async function insertUser(sql: Statements, user: UserDetails): Promise<UserRow> {
  const { username } = user;
  if (!isStorable(username)) {
    throw new HaricotError('INVALID_USER', 'a username is too long, or has a character that no database stores', {
      action: 'Choose a shorter name, of ordinary characters.',
    });
  }
  if (await isTaken(sql, username)) throw nameTaken(username);
  // Spring's column cannot be null, and no password matches an empty hash.
  const password = user.password ?? '';
  await sql.update('createUserSql', username, password, ...flagsFor(sql, 'createUserSql', user)).catch((error) => {
    throw hasCode(error, 'DUPLICATE_ROW') ? nameTaken(username) : error;
  });
  const row = await readBack(sql, username, password);
  await insertAuthorities(sql, row.username, user.authorities);
  return row;
}

export async function rewriteUser(sql: Statements, user: UserDetails): Promise<UserRow> {
  const before = await sql.users.existing(user.username);
  const { username, password: current } = before;
  // A principal's password has been erased, and saving it must not lock the user out. `null` removes a password.
  const password = (user.password === undefined ? current : user.password) ?? '';
  await sql.update('updateUserSql', password, ...flagsFor(sql, 'updateUserSql', user), username);

  // A loaded user also has their groups' authorities, which must still end with the membership.
  const own = await sql.users.ownAuthorities(username);
  const inherited = await sql.users.groupAuthorities(username);
  const kept = user.authorities.filter((authority) => own.includes(authority) || !inherited.includes(authority));
  if (sql.users.readsAuthorities) await sql.update('deleteUserAuthoritiesSql', username);
  await insertAuthorities(sql, username, kept);
  // A custom query may leave disabled users out.
  const isHidden = !flagOf(user, 'enabled') && !(await sql.users.find(user.username));
  return isHidden ? before : readBack(sql, user.username, password);
}

export async function writePassword(
  sql: Statements,
  name: string,
  encoded: string,
  outdated?: string,
): Promise<UserRow> {
  const row = await sql.users.existing(name);
  if (outdated !== undefined && row.password !== outdated) return row;
  await sql.update('changePasswordSql', encoded, row.username);
  return readBack(sql, name, encoded);
}

/** Leaves nothing that the next user of this name would inherit. */
export async function removeUser(sql: Statements, name: string): Promise<UserRow | undefined> {
  const row = await sql.users.find(name);
  if (!row) return undefined;
  const { database, options, users } = sql;
  if (users.readsAuthorities) await sql.update('deleteUserAuthoritiesSql', row.username);
  if (options.deleteUserMembershipsSql || (await database.hasTable('group_members'))) {
    await sql.update('deleteUserMembershipsSql', row.username);
  }
  if (await database.hasTable('persistent_logins')) {
    await database.update('delete from persistent_logins where username = ?', row.username);
  }
  await sql.update('deleteUserSql', row.username);
  if ((await users.find(name))?.username === row.username) throw notStored(name);
  return row;
}

async function insertAuthorities(sql: Statements, username: string, authorities: readonly string[]): Promise<void> {
  if (!sql.users.readsAuthorities) return;
  for (const authority of sql.unprefixed(authorities)) await sql.update('createAuthoritySql', username, authority);
}

/** As 1 and 0, which boolean, bit and number columns all take. A statement with six values stores all four flags. */
function flagsFor(sql: Statements, statement: 'createUserSql' | 'updateUserSql', user: UserDetails): number[] {
  const enabled = Number(flagOf(user, 'enabled'));
  const restrictions = (['accountNonLocked', 'accountNonExpired', 'credentialsNonExpired'] as const).map(
    (flag) => !flagOf(user, flag),
  );
  if (sql.placeholders(statement) > 3) return [enabled, ...restrictions.map(Number)];
  if (!restrictions.includes(true)) return [enabled];
  throw new HaricotError(
    'INVALID_USER',
    `the table cannot store that ${JSON.stringify(user.username)} is locked or expired`,
    {
      action: `Use disabled(), or add three columns and name them in ${statement} and usersByUsernameQuery.`,
    },
  );
}

/**
 * Verifies a write: non-strict MySQL truncates values, and a custom statement may write to a table that the query does
 * not read.
 */
async function readBack(sql: Statements, name: string, password: string): Promise<UserRow> {
  const row = await sql.users.find(name);
  if (row && (row.password ?? '') === password) return row;
  throw notStored(name);
}

function notStored(name: string): HaricotError {
  return new HaricotError(
    'USER_NOT_STORED',
    `a change to user ${JSON.stringify(name)} could not be read back, and was rolled back`,
    {
      action: 'Check that the columns are wide enough, and that the statements write what usersByUsernameQuery reads.',
    },
  );
}
