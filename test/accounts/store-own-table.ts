import { type Account, type AccountChanges, AccountStore } from 'haricot/accounts';
import { createTableIfAbsent, type DataSource } from 'haricot/data';

const toRow = ({ email, passwordHash, enabled, roles }: AccountChanges) => ({
  email,
  password: passwordHash,
  active: enabled,
  roles: roles?.join(','),
});

/** An app's own store, over a table of its own. */
export class MemberStore extends AccountStore {
  constructor(private readonly db: DataSource) {
    super();
  }

  createSchema() {
    return createTableIfAbsent(this.db, 'members', (table) => {
      table.increments('id');
      const email = table.string('email', 254).notNullable().unique();
      const password = table.string('password').notNullable();
      if (this.db.client.dialect === 'mysql') for (const column of [email, password]) column.collate('utf8mb4_bin');
      table.boolean('active').notNullable();
      table.string('roles').notNullable();
    });
  }

  async find(email: string) {
    const row = await this.db('members').where({ email }).first();
    if (!row) return undefined;
    const roles = row.roles.split(',').filter(Boolean);
    return { email: row.email, passwordHash: row.password, enabled: Boolean(row.active), roles };
  }

  create(account: Account) {
    const insert = this.db('members').insert(toRow(account));
    return insert.then(
      () => true,
      (error) => this.falseIfTaken(account.email, error),
    );
  }

  update({ email, passwordHash, enabled }: Account, changes: AccountChanges) {
    const update = this.db('members').where({ email, password: passwordHash, active: enabled }).update(toRow(changes));
    return update.then(
      (count) => count > 0,
      (error) => this.falseIfTaken(changes.email, error),
    );
  }

  async delete(email: string) {
    await this.db('members').where({ email }).delete();
  }

  private async falseIfTaken(email: string | undefined, error: unknown) {
    if (email && (await this.find(email))) return false;
    throw error;
  }
}
