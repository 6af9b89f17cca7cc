import { hash } from 'node:crypto';
import { HaricotError } from 'haricot';
import { createTableIfAbsent, type DataSource } from 'haricot/data';
import { type ApiKey, ApiKeyRepository, type StoredApiKey } from './api-key-repository.js';

const TABLE = 'api_keys';

/** Times are milliseconds since 1970, which PostgreSQL's driver returns as text. */
interface Row {
  id: string;
  key_hash: string;
  username: string;
  name: string;
  hint: string;
  scopes: string;
  factors: string;
  created_at: number | string;
  expires_at: number | string | null;
  last_used_at: number | string | null;
}

/** Keeps API keys in the table `api_keys`, on SQLite, PostgreSQL or MariaDB. */
export class JdbcApiKeyRepository extends ApiKeyRepository {
  readonly #dataSource: DataSource;

  constructor(dataSource: DataSource) {
    super();
    this.#dataSource = dataSource;
  }

  createSchema(): Promise<void> {
    return createTableIfAbsent(this.#dataSource, TABLE, (table) => {
      if ((this.#dataSource.client as { dialect: string }).dialect === 'mysql') table.charset('utf8mb4');
      table.string('id', 36).notNullable().primary();
      table.string('key_hash', 64).notNullable().unique();
      table.string('username_hash', 64).notNullable();
      table.string('name_hash', 64).notNullable();
      for (const column of ['username', 'name', 'hint', 'scopes', 'factors']) table.text(column).notNullable();
      table.bigInteger('created_at').notNullable();
      table.bigInteger('expires_at');
      table.bigInteger('last_used_at');
      table.unique(['username_hash', 'name_hash']);
    });
  }

  async create(key: StoredApiKey): Promise<boolean> {
    const row = {
      id: key.id,
      key_hash: key.hash,
      ...ownerColumns(key.username),
      name: key.name,
      name_hash: exact(key.name),
      hint: key.hint,
      scopes: JSON.stringify(key.scopes),
      factors: JSON.stringify(key.factors),
      created_at: key.createdAt.getTime(),
      expires_at: key.expiresAt?.getTime() ?? null,
    };
    try {
      await this.#dataSource(TABLE).insert(row);
      return true;
    } catch (error) {
      return (await this.findByUsername(key.username)).some(({ name }) => name === key.name) ? false : fail(error);
    }
  }

  async findByHash(keyHash: string): Promise<StoredApiKey | undefined> {
    return (await this.#select({ key_hash: keyHash }))[0];
  }

  findByUsername(username: string): Promise<StoredApiKey[]> {
    return this.#select({ username_hash: exact(username) });
  }

  async update(id: string, { username, lastUsedAt }: Partial<Pick<ApiKey, 'username' | 'lastUsedAt'>>): Promise<void> {
    const columns = {
      ...(username !== undefined && ownerColumns(username)),
      ...(lastUsedAt && { last_used_at: lastUsedAt.getTime() }),
    };
    await this.#dataSource(TABLE).where({ id }).update(columns).catch(fail);
  }

  async delete(id: string): Promise<boolean> {
    return (await this.#dataSource(TABLE).where({ id }).delete().catch(fail)) > 0;
  }

  async #select(where: Record<string, string>): Promise<StoredApiKey[]> {
    return (await this.#dataSource(TABLE).where(where).select<Row[]>().catch(fail)).map(keyOf);
  }
}

/** A hash fits any text, and no collation takes "ada" for "ADA" or "ada ". */
function exact(text: string): string {
  return hash('sha256', text);
}

function ownerColumns(username: string): { username: string; username_hash: string } {
  return { username, username_hash: exact(username) };
}

function keyOf(row: Row): StoredApiKey {
  const dateOf = (time: Row['expires_at']): Date | null => (time === null ? null : new Date(Number(time)));
  return {
    id: row.id,
    hash: row.key_hash,
    username: row.username,
    name: row.name,
    hint: row.hint,
    scopes: JSON.parse(row.scopes) as string[],
    factors: JSON.parse(row.factors) as Record<string, number>,
    createdAt: dateOf(row.created_at)!,
    expiresAt: dateOf(row.expires_at),
    lastUsedAt: dateOf(row.last_used_at),
  };
}

/** The driver's error is not kept as the cause, because it may repeat the statement's values. */
function fail(cause: unknown): never {
  const { code, name } = cause as NodeJS.ErrnoException;
  const error = new HaricotError('API_KEY_STORE_FAILED', `the table ${TABLE} could not be used (${code ?? name})`, {
    action: 'Check the database server, and that no other table of the app has this name.',
  });
  throw Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}
