import { type Awaitable, HaricotError } from 'haricot';
import { createTableIfAbsent, type DataSource } from 'haricot/data';

/** The generated keys as one text, with the number of its changes. */
export interface StoredJwtKeys {
  readonly revision: number;
  readonly text: string;
}

/** Shares the generated signing keys between processes and restarts. */
export abstract class JwtKeyRepository {
  abstract load(): Awaitable<StoredJwtKeys | undefined>;
  /** Stores revision 1 if there is none, and a later one only in place of its predecessor. Returns whether it did. */
  abstract save(keys: StoredJwtKeys): Awaitable<boolean>;
}

export class InMemoryJwtKeyRepository extends JwtKeyRepository {
  #stored: StoredJwtKeys | undefined;

  load(): StoredJwtKeys | undefined {
    return this.#stored;
  }

  save(keys: StoredJwtKeys): boolean {
    if (keys.revision !== (this.#stored?.revision ?? 0) + 1) return false;
    this.#stored = keys;
    return true;
  }
}

const TABLE = 'jwt_signing_keys';

/** @internal Keeps the keys in the one row of the table `jwt_signing_keys`. */
export class JdbcJwtKeyRepository extends JwtKeyRepository {
  readonly #dataSource: DataSource;

  constructor(dataSource: DataSource) {
    super();
    this.#dataSource = dataSource;
  }

  createSchema(): Promise<void> {
    return createTableIfAbsent(this.#dataSource, TABLE, (table) => {
      table.integer('id').notNullable().primary();
      table.integer('revision').notNullable();
      table.text('key_set', 'mediumtext').notNullable();
    });
  }

  load(): Promise<StoredJwtKeys | undefined> {
    return this.#dataSource(TABLE)
      .where({ id: 1 })
      .first<StoredJwtKeys | undefined>('revision', 'key_set as text')
      .catch(fail);
  }

  async save({ revision, text }: StoredJwtKeys): Promise<boolean> {
    const row = { id: 1, revision, key_set: text };
    if (revision > 1) {
      return (
        (await this.#dataSource(TABLE)
          .where({ id: 1, revision: revision - 1 })
          .update(row)
          .catch(fail)) === 1
      );
    }
    try {
      await this.#dataSource(TABLE).insert(row);
      return true;
    } catch (error) {
      return (await this.load()) ? false : fail(error);
    }
  }
}

/** The driver's error is not kept as the cause, because it may repeat the statement's values. */
function fail(cause: unknown): never {
  const { code, name } = cause as NodeJS.ErrnoException;
  throw keyStoreFailure(`the table ${TABLE} could not be used (${code ?? name})`, 'Check the database server.');
}

export function keyStoreFailure(problem: string, action: string): HaricotError {
  const error = new HaricotError('JWT_KEY_STORE_FAILED', problem, { action });
  return Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}
