import { hash, randomBytes } from 'node:crypto';
import { createTableIfAbsent, type DataSource } from 'haricot/data';
import type { Account, AccountStore } from './account-store.js';
import { exactText, isStorable } from './exact-text.js';

const LINKS = 'haricot_account_links';
const UNPROVEN = 'haricot_unproven_accounts';
/** An address keeps this many links of one purpose. A further one replaces the oldest. */
export const MAX_OPEN_LINKS = 10;
/** Each new link removes up to this many dead ones, so the table cannot outgrow its use. */
const SWEEP_SIZE = 200;

/** What each kind of link remembers. */
interface LinkData {
  /** A sign-up that waits. `browser` identifies the browser that it came from, and must not be a secret. */
  signup: { passwordHash: string; browser?: string };
  reset: Record<string, never>;
  'change-email': { newEmail: string };
}

export type LinkPurpose = keyof LinkData;

/** An open link. */
export interface Link<P extends LinkPurpose = LinkPurpose> {
  readonly email: string;
  readonly data: LinkData[P];
  /** The account as it still is, to pass to `AccountStore.update`. Undefined if the address has none. */
  readonly account: Account | undefined;
}

interface Row {
  token_hash: string;
  email: string;
  purpose: string;
  fingerprint: string;
  data: string;
  /** Milliseconds since 1970, which no time zone can shift. PostgreSQL returns them as text. */
  expires_at: number | string;
}

/**
 * Keeps the hashes of mailed links, and with them the sign-ups that wait. A link works once, until it expires, and
 * only while its address has the account, or the lack of one, that it had when the link was sent.
 */
export class AccountLinks {
  readonly #dataSource: DataSource;
  readonly #accounts: AccountStore;

  constructor(dataSource: DataSource, accounts: AccountStore) {
    this.#dataSource = dataSource;
    this.#accounts = accounts;
  }

  /** Creates the tables if they are missing. Safe to repeat, also from several processes at once. */
  async createSchema(): Promise<void> {
    const source = this.#dataSource;
    await createTableIfAbsent(source, LINKS, (table) => {
      table.string('token_hash', 64).notNullable().primary();
      table.specificType('email', exactText(source)).notNullable().index();
      table.string('purpose', 20).notNullable();
      table.string('fingerprint', 64).notNullable();
      table.specificType('data', exactText(source, 2000)).notNullable();
      table.bigInteger('expires_at').notNullable().index();
    });
    await createTableIfAbsent(source, UNPROVEN, (table) => {
      table.specificType('email', exactText(source)).notNullable().primary();
    });
  }

  /** Stores a link and returns its token. `lifetime` is in milliseconds. */
  async issue<P extends LinkPurpose>(purpose: P, { email, account, data }: Link<P>, lifetime: number): Promise<string> {
    await this.#delete(await this.#dataSource<Row>(LINKS).where('expires_at', '<=', Date.now()).limit(SWEEP_SIZE));
    const token = randomBytes(32).toString('base64url');
    await this.#dataSource<Row>(LINKS).insert({
      token_hash: hash('sha256', token),
      email,
      purpose,
      fingerprint: fingerprintOf(account),
      data: JSON.stringify(data),
      expires_at: Date.now() + Math.round(lifetime),
    });
    // Trimming after the insert keeps the bound when several processes issue at once.
    await this.#delete((await this.#rowsOf(email, purpose)).slice(MAX_OPEN_LINKS));
    return token;
  }

  /** The link of a token, if it would work. Spends nothing. */
  async peek<P extends LinkPurpose>(purpose: P, token: unknown): Promise<Link<P> | undefined> {
    if (typeof token !== 'string') return undefined;
    const row = await this.#dataSource<Row>(LINKS)
      .where({ token_hash: hash('sha256', token), purpose })
      .first();
    if (!row || !isLive(row)) return undefined;
    const account = await this.#accounts.find(row.email);
    if (row.fingerprint !== fingerprintOf(account)) return undefined;
    return { email: row.email, account, data: JSON.parse(row.data) as LinkData[P] };
  }

  /** Spends a link. Of several callers, in any processes, only one gets it. */
  async consume<P extends LinkPurpose>(purpose: P, token: unknown): Promise<Link<P> | undefined> {
    const link = await this.peek(purpose, token);
    return link && (await this.#delete([{ token_hash: hash('sha256', token as string) }])) > 0 ? link : undefined;
  }

  /**
   * The sign-ups that wait for an address, newest first. If there are `MAX_OPEN_LINKS`, older ones may have been
   * pushed out, so treat them as competing even if they agree.
   */
  async signUps(email: string): Promise<LinkData['signup'][]> {
    const rows = await this.#rowsOf(email, 'signup');
    return rows.filter(isLive).map((row) => JSON.parse(row.data) as LinkData['signup']);
  }

  /** Ends the links of an address, and its waiting sign-ups. Call it after each change, so that undoing it revives none. */
  async revokeAll(email: string): Promise<void> {
    await this.#delete(await this.#rowsOf(email));
  }

  /** Records whether the account was confirmed by someone who did not prove that they had chosen its password. */
  async setUnproven(email: string, unproven: boolean): Promise<void> {
    const table = this.#dataSource(UNPROVEN);
    await (unproven ? table.insert({ email }).onConflict('email').ignore() : table.where({ email }).delete());
  }

  async isUnproven(email: string): Promise<boolean> {
    return (await this.#dataSource(UNPROVEN).where({ email })).length > 0;
  }

  async #rowsOf(email: string, purpose?: LinkPurpose): Promise<Row[]> {
    if (!isStorable(email)) return [];
    const rows = await this.#dataSource<Row>(LINKS)
      .where({ email, ...(purpose && { purpose }) })
      .orderBy('expires_at', 'desc')
      .orderBy('token_hash');
    return rows.filter((row) => row.email === email);
  }

  /** Deletes by primary key, because deletes through different indexes can deadlock on MySQL. */
  async #delete(rows: readonly Pick<Row, 'token_hash'>[]): Promise<number> {
    const hashes = rows.map((row) => row.token_hash);
    return hashes.length > 0 ? await this.#dataSource<Row>(LINKS).whereIn('token_hash', hashes).delete() : 0;
  }
}

function isLive(row: Row): boolean {
  return Number(row.expires_at) > Date.now();
}

function fingerprintOf(account: Account | undefined): string {
  return hash(
    'sha256',
    JSON.stringify(account ? [account.email, account.passwordHash, account.enabled, account.version] : []),
  );
}
