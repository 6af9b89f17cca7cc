import { type Awaitable, HaricotError } from 'haricot';
import { currentTransaction } from 'haricot/data';
import { checkAuthorities } from '../core/authentication/authorities.js';
import { JdbcDaoImpl } from './jdbc-dao-impl.js';
import { textOf } from './sql/columns.js';
import { Database } from './sql/database.js';
import { afterTransaction } from './sql/locked-transaction.js';
import type { JdbcUserDetailsManagerOptions } from './users/jdbc-options.js';
import { Statements } from './users/statements.js';
import { isStorable, sameName } from './users/stored-username.js';

/** Manages groups, whose members have the group's authorities. */
export abstract class GroupManager {
  abstract findAllGroups(): Awaitable<string[]>;
  abstract findUsersInGroup(groupName: string): Awaitable<string[]>;
  abstract findGroupAuthorities(groupName: string): Awaitable<string[]>;
  abstract createGroup(groupName: string, authorities: readonly string[]): Awaitable<void>;
  /** Also removes its memberships. */
  abstract deleteGroup(groupName: string): Awaitable<void>;
  abstract renameGroup(oldName: string, newName: string): Awaitable<void>;
  abstract addUserToGroup(username: string, groupName: string): Awaitable<void>;
  abstract removeUserFromGroup(username: string, groupName: string): Awaitable<void>;
  abstract addGroupAuthority(groupName: string, authority: string): Awaitable<void>;
  abstract removeGroupAuthority(groupName: string, authority: string): Awaitable<void>;
}

/** The half of `JdbcUserDetailsManager` that manages groups. */
export abstract class JdbcGroupManager extends JdbcDaoImpl<JdbcUserDetailsManagerOptions> implements GroupManager {
  async findAllGroups(): Promise<string[]> {
    return (await this.statements().query('findAllGroupsSql')).map(([name]) => textOf(name)).sort();
  }

  async findUsersInGroup(groupName: string): Promise<string[]> {
    return await membersOf(this.statements(), groupName);
  }

  async findGroupAuthorities(groupName: string): Promise<string[]> {
    const sql = this.statements();
    const rows = isStorable(groupName) ? await sql.query('groupAuthoritiesSql', groupName) : [];
    return sql.users.authoritiesIn(rows, 2).sort();
  }

  async createGroup(groupName: string, authorities: readonly string[] = []): Promise<void> {
    checkAuthorities(authorities);
    await this.statements().transaction('group', groupName, async (sql) => {
      await checkNameAvailable(sql, groupName);
      await sql.update('insertGroupSql', groupName);
      const id = await existingId(sql, groupName);
      for (const authority of sql.unprefixed(authorities)) await sql.update('insertGroupAuthoritySql', id, authority);
    });
  }

  deleteGroup(groupName: string): Promise<void> {
    return this.#change(groupName, async (sql, id) => {
      await sql.update('deleteGroupMembersSql', id);
      await sql.update('deleteGroupAuthoritiesSql', id);
      await sql.update('deleteGroupSql', id);
    });
  }

  async renameGroup(oldName: string, newName: string): Promise<void> {
    await this.statements().transaction('group', newName, async (sql) => {
      await checkNameAvailable(sql, newName, await existingId(sql, oldName));
      await sql.update('renameGroupSql', newName, oldName);
    });
  }

  /** The user must exist: otherwise whoever signed up under that name would be a member. */
  addUserToGroup(username: string, groupName: string): Promise<void> {
    return this.#changeMember(username, async (sql) => {
      const id = await existingId(sql, groupName);
      const { username: stored } = await sql.users.existing(username);
      await sql.update('deleteGroupMemberSql', id, stored);
      await sql.update('insertGroupMemberSql', id, stored);
      return stored;
    });
  }

  removeUserFromGroup(username: string, groupName: string): Promise<void> {
    return this.#changeMember(username, async (sql) => {
      const id = await existingId(sql, groupName);
      const stored = (await sql.users.find(username))?.username ?? username;
      // MySQL would also remove a member whose name differs by an accent.
      if ((await membersOf(sql, groupName)).some((member) => sameName(member, stored))) {
        await sql.update('deleteGroupMemberSql', id, stored);
      }
      return stored;
    });
  }

  async addGroupAuthority(groupName: string, authority: string): Promise<void> {
    checkAuthorities([authority]);
    await this.#change(groupName, async (sql, id) => {
      const [stored] = sql.unprefixed([authority]);
      const rows = await sql.query('groupAuthoritiesSql', groupName);
      if (!rows.some((row) => textOf(row[2]) === stored)) await sql.update('insertGroupAuthoritySql', id, stored!);
    });
  }

  async removeGroupAuthority(groupName: string, authority: string): Promise<void> {
    checkAuthorities([authority]);
    await this.#change(groupName, (sql, id) =>
      sql.update('deleteGroupAuthoritySql', id, ...sql.unprefixed([authority])),
    );
  }

  /** @internal */
  protected statements(): Statements {
    return new Statements(new Database(this.dataSource), this.options);
  }

  /** @internal */
  protected async evict(...usernames: string[]): Promise<void> {
    const { dataSource, options } = this;
    if (!options.userCache || !dataSource) return;
    const remove = async (): Promise<void> => {
      for (const username of new Set(usernames)) await options.userCache?.removeUserFromCache(username);
    };
    await remove();
    // Until the app's transaction commits, a login elsewhere reads the old row and caches it again.
    const transaction = dataSource.isTransaction ? dataSource : currentTransaction(dataSource);
    if (transaction) afterTransaction(transaction, remove);
  }

  async #change(groupName: string, work: (sql: Statements, id: string) => Promise<void>): Promise<void> {
    const members = await this.statements().transaction('group', groupName, async (sql) => {
      const id = await existingId(sql, groupName);
      const cached = this.options.userCache ? await membersOf(sql, groupName) : [];
      await work(sql, id);
      return cached;
    });
    for (const member of members) await this.evict(member);
  }

  async #changeMember(username: string, work: (sql: Statements) => Promise<string>): Promise<void> {
    await this.evict(username, await this.statements().transaction('user', username, work));
  }
}

async function membersOf(sql: Statements, groupName: string): Promise<string[]> {
  const rows = isStorable(groupName) ? await sql.query('findUsersInGroupSql', groupName) : [];
  return rows.map(([name]) => textOf(name)).sort();
}

async function idOf(sql: Statements, groupName: string): Promise<string | undefined> {
  if (!isStorable(groupName) || groupName.trim() === '') {
    throw new HaricotError('INVALID_GROUP', 'the name of a group is blank, too long or not a string', {
      action: "Give a name such as 'analysts'.",
    });
  }
  const [row] = await sql.query('findGroupIdSql', groupName);
  return row && textOf(row[0]);
}

async function existingId(sql: Statements, groupName: string): Promise<string> {
  const id = await idOf(sql, groupName);
  if (id !== undefined) return id;
  throw new HaricotError('NO_SUCH_GROUP', `there is no group ${JSON.stringify(groupName)}`, {
    action: 'Check findAllGroups(), or call createGroup().',
  });
}

async function checkNameAvailable(sql: Statements, groupName: string, ownId?: string): Promise<void> {
  const id = await idOf(sql, groupName);
  if (id === undefined || id === ownId) return;
  throw new HaricotError('GROUP_EXISTS', `there is already a group ${JSON.stringify(groupName)}`, {
    action: 'Choose another name.',
  });
}
