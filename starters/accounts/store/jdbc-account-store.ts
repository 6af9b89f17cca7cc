import { randomUUID } from 'node:crypto';
import { HaricotError } from 'haricot';
import { createTableIfAbsent, currentTransaction, type DataSource } from 'haricot/data';
import { type Account, type AccountChanges, AccountStore } from './account-store.js';
import { exactText, isStorable } from './exact-text.js';

const TABLE = 'haricot_accounts';

interface Row {
  email: string;
  password_hash: string;
  enabled: boolean | number;
  /** A JSON array. */
  roles: string;
  version: string;
}

/** Keeps accounts in the table `haricot_accounts`. */
export class JdbcAccountStore extends AccountStore {
  readonly #dataSource: DataSource;

  constructor(dataSource: DataSource) {
    super();
    this.#dataSource = dataSource;
  }

  /** Creates the table if it is missing. Safe to repeat, also from several processes at once. */
  createSchema(): Promise<void> {
    return createTableIfAbsent(this.#dataSource, TABLE, (table) => {
      table.specificType('email', exactText(this.#dataSource)).notNullable().primary();
      table.specificType('password_hash', exactText(this.#dataSource, 500)).notNullable();
      table.boolean('enabled').notNullable();
      table.specificType('roles', exactText(this.#dataSource, 4000)).notNullable();
      table.string('version', 36).notNullable();
    });
  }

  async find(email: string): Promise<Account | undefined> {
    if (!isStorable(email)) return undefined;
    const rows = await this.#dataSource<Row>(TABLE).where({ email });
    // A table that the app's own migration created may have a looser collation.
    return rows.map(toAccount).find((account) => account.email === email);
  }

  create(account: Account): Promise<boolean> {
    return this.#unlessTaken(account.email, async (source) => {
      await source<Row>(TABLE).insert(toRow(account));
      return true;
    });
  }

  async update(current: Account, changes: AccountChanges): Promise<boolean> {
    const { email, passwordHash, enabled, version } = current;
    if (!isStorable(email)) return false;
    // The version alone would miss a change that was made in SQL.
    const unchanged = { email, password_hash: passwordHash, enabled, ...(version !== undefined && { version }) };
    const write = async (source: DataSource): Promise<boolean> =>
      (await source<Row>(TABLE)
        .where(unchanged)
        .update({ ...toRow(changes), email: changes.email ?? email })) > 0;
    const moves = changes.email !== undefined && changes.email !== email;
    return moves ? this.#unlessTaken(changes.email, write) : write(this.#dataSource);
  }

  async delete(email: string): Promise<void> {
    if (await this.find(email)) await this.#dataSource<Row>(TABLE).where({ email }).delete();
  }

  override async list({ after, limit }: { after?: string; limit: number }): Promise<Account[]> {
    const query = this.#dataSource<Row>(TABLE).orderBy('email').limit(limit);
    const rows = await (after ? query.where('email', '>', after.replaceAll('\0', '')) : query);
    return rows.map(toAccount);
  }

  /** Runs a write that claims an address, and returns false if the primary key rejects it. */
  async #unlessTaken(email: string, write: (source: DataSource) => Promise<boolean>): Promise<boolean> {
    if (!isStorable(email)) {
      throw new HaricotError('INVALID_ADDRESS', 'the address of the account cannot be stored', {
        action: 'Pass it through normalizeAddress() first.',
      });
    }
    const source = this.#dataSource;
    try {
      // On PostgreSQL a statement that fails aborts its transaction, so use a savepoint inside the app's.
      return await (source.isTransaction || currentTransaction(source) ? source.transaction(write) : write(source));
    } catch (error) {
      if (isDuplicateKey(error)) return false;
      throw error;
    }
  }
}

function isDuplicateKey(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === '23505' || code === 'ER_DUP_ENTRY' || /UNIQUE constraint failed: \S+$/.test(message);
}

function toAccount(row: Row): Account {
  return {
    email: row.email,
    passwordHash: row.password_hash,
    enabled: row.enabled === true || row.enabled === 1,
    roles: JSON.parse(row.roles) as string[],
    version: row.version,
  };
}

/** knex leaves the undefined fields out of an update. */
function toRow({ email, passwordHash, enabled, roles }: AccountChanges): Partial<Row> {
  const endsLinks = (email ?? passwordHash ?? enabled) !== undefined;
  return {
    email,
    password_hash: passwordHash,
    enabled,
    roles: roles && JSON.stringify(roles),
    version: endsLinks ? randomUUID() : undefined,
  };
}
