import { HaricotError } from 'haricot';
import type { AccountEditor } from './account-editor.js';
import { normalizeAddress } from './address.js';
import type { Passwords } from './passwords.js';
import type { Account } from './store/account-store.js';

/** An account without its password hash, safe to show or to send as JSON. */
export type AccountSummary = Pick<Account, 'email' | 'enabled' | 'roles'>;

const MAX_ATTEMPTS = 10;

/**
 * Manages accounts, for admin pages and scripts. It takes any spelling of an address, sends no mail, and checks no
 * permission. A method that changes an account returns whether there is one.
 *
 * @example
 * ```ts
 * await accounts.create({ email: 'ada@example.com', password, roles: ['ADMIN'] });
 * ```
 */
export class Accounts {
  readonly #editor: AccountEditor;
  readonly #passwords: Passwords;
  readonly #defaultRoles: readonly string[];

  /** @internal */
  constructor(editor: AccountEditor, passwords: Passwords, defaultRoles: readonly string[]) {
    this.#editor = editor;
    this.#passwords = passwords;
    this.#defaultRoles = checkedRoles(defaultRoles);
  }

  /** Creates a confirmed account, or returns false if the address has one. The password must pass the policy. */
  async create(account: { email: string; password: string; roles?: readonly string[] }): Promise<boolean> {
    const email = normalizeAddress(account.email);
    if (!email) throw invalidAccount('an account needs an e-mail address', "Pass one such as 'ada@example.com'.");
    const roles = checkedRoles(account.roles ?? this.#defaultRoles);
    const { passwordHash, problem } = await this.#passwords.hashNew(account.password, email);
    if (problem !== undefined) throw invalidAccount('the password of the account is not accepted', problem);
    return this.#editor.register({ email, passwordHash, enabled: true, roles }, { isProven: true });
  }

  async find(email: string): Promise<AccountSummary | undefined> {
    const account = await this.#find(email);
    return account && summaryOf(account);
  }

  /** Up to `limit` accounts, by default 100, in the order of their addresses and starting after `after`. */
  async list({ after, limit = 100 }: { after?: string; limit?: number } = {}): Promise<AccountSummary[]> {
    const { store } = this.#editor;
    if (!store.list) throw invalidAccount('the AccountStore cannot list accounts', 'Implement its list() method.');
    if (!Number.isInteger(limit) || limit < 1 || typeof (after ?? '') !== 'string') {
      throw invalidAccount('list() expected an address and a limit above zero', 'Write list({ after, limit: 100 }).');
    }
    return (await store.list({ after, limit })).map(summaryOf);
  }

  /** Disabling ends the account's sessions, remember-me cookies and open links. Enabling revives none of them. */
  async setEnabled(email: string, enabled: boolean): Promise<boolean> {
    if (typeof enabled !== 'boolean') {
      throw invalidAccount('setEnabled() expected true or false', "Convert a form's text first: value === 'true'.");
    }
    return this.#change(email, (account) => this.#editor.setEnabled(account, enabled));
  }

  /** Replaces the roles. If they differ, the account's sessions end, as those hold the old ones. */
  async setRoles(email: string, roles: readonly string[]): Promise<boolean> {
    const checked = checkedRoles(roles);
    return this.#change(email, (account) => this.#editor.setRoles(account, checked));
  }

  /** Deletes the account with its sessions, links, passkeys, authenticator app and API keys. */
  delete(email: string): Promise<boolean> {
    return this.#change(email, (account) => this.#editor.delete(account));
  }

  async #find(address: string): Promise<Account | undefined> {
    return typeof address === 'string' ? this.#editor.store.find(normalizeAddress(address) ?? address) : undefined;
  }

  async #change(email: string, change: (account: Account) => Promise<boolean>): Promise<boolean> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const account = await this.#find(email);
      if (!account) return false;
      if (await change(account)) return true;
    }
    throw invalidAccount(
      'the AccountStore keeps refusing an update',
      'Let its update() return true once it has written.',
    );
  }
}

function summaryOf({ email, enabled, roles }: Account): AccountSummary {
  return { email, enabled, roles };
}

function checkedRoles(roles: readonly string[]): string[] {
  const isRole = (role: unknown): boolean => typeof role === 'string' && /^(?!ROLE_)\S+$/.test(role);
  if (Array.isArray(roles) && roles.every(isRole)) return [...new Set<string>(roles)];
  throw invalidAccount('roles must be a list of names without ROLE_', "Write them as ['USER', 'ADMIN'].");
}

function invalidAccount(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_ACCOUNT', problem, { action });
}
