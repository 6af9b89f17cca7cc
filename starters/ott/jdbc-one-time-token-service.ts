import { createTableIfAbsent, type DataSource } from 'haricot/data';
import type { Knex } from 'knex';
import {
  createToken,
  type GenerateOneTimeTokenRequest,
  hashOf,
  type OneTimeToken,
  OneTimeTokenService,
} from './one-time-token-service.js';

const TABLE = 'one_time_tokens';
/** Each new token removes up to this many dead ones, so the table cannot outgrow its use. */
const SWEEP_SIZE = 200;

interface Row {
  token_value: string;
  username: string;
  expires_at: Date | number | string;
}

/** Keeps the hashes of tokens in Spring's `one_time_tokens` table. */
export class JdbcOneTimeTokenService extends OneTimeTokenService {
  readonly #dataSource: DataSource;

  constructor(dataSource: DataSource) {
    super();
    this.#dataSource = dataSource;
  }

  /** Creates the table if it is missing. Safe to repeat, also from several processes at once. */
  createSchema(): Promise<void> {
    return createTableIfAbsent(this.#dataSource, TABLE, (table) => {
      table.string('token_value', 36).notNullable().primary();
      table.string('username', 255).notNullable().index();
      table.datetime('expires_at', { precision: 3 }).notNullable().index();
    });
  }

  async generate(request: GenerateOneTimeTokenRequest): Promise<OneTimeToken> {
    const token = createToken(request);
    const { username, tokenValue, expiresAt } = token;
    await this.#delete(await this.#table().where('expires_at', '<=', new Date()).limit(SWEEP_SIZE));
    await this.#revokeTokensOf(username);
    await this.#table().insert({ token_value: hashOf(tokenValue), username, expires_at: expiresAt });
    return token;
  }

  async consume(tokenValue: string): Promise<OneTimeToken | undefined> {
    const token = await this.peek(tokenValue);
    if (!token) return undefined;
    // The database counts the row for only one of several callers.
    const deleted = await this.#table().where('token_value', hashOf(tokenValue)).delete();
    if (deleted === 0) return undefined;
    // Simultaneous calls of `generate` can each leave a row.
    await this.#revokeTokensOf(token.username);
    return token;
  }

  override async peek(tokenValue: string): Promise<OneTimeToken | undefined> {
    const row = await this.#table().where('token_value', hashOf(tokenValue)).first();
    if (!row) return undefined;
    const expiresAt = new Date(row.expires_at);
    return expiresAt.getTime() > Date.now() ? { tokenValue, username: row.username, expiresAt } : undefined;
  }

  async #revokeTokensOf(username: string): Promise<void> {
    const rows = await this.#table().where({ username });
    // MySQL also finds names that differ in case or accents, which may be other users.
    await this.#delete(rows.filter((row) => row.username === username));
  }

  /** Deletes by primary key, because deletes through different indexes can deadlock on MySQL. */
  async #delete(rows: readonly Row[]): Promise<void> {
    const hashes = rows.map((row) => row.token_value);
    if (hashes.length > 0) await this.#table().whereIn('token_value', hashes).delete();
  }

  #table(): Knex.QueryBuilder<Row, Row[]> {
    return this.#dataSource<Row>(TABLE);
  }
}
