import { Service } from 'haricot';
import { Accounts, AccountStore, normalizeAddress, type Account, type AccountChanges } from 'haricot/accounts';
import { PersistentTokenRepository, SessionRegistry } from 'haricot/security';

/** What an admin does to users. `Accounts` knows addresses only, so this also serves the users who have a plain name. */
@Service({ inject: [Accounts, AccountStore, SessionRegistry, PersistentTokenRepository] })
export class Members {
  constructor(
    private readonly accounts: Accounts,
    private readonly store: AccountStore,
    private readonly sessions: SessionRegistry,
    private readonly tokens: PersistentTokenRepository,
  ) {}

  async find(name: string): Promise<Account | undefined> {
    return this.store.find(name);
  }

  setEnabled(account: Account, enabled: boolean): Promise<boolean> {
    return hasAddress(account) ? this.accounts.setEnabled(account.email, enabled) : this.#change(account, { enabled });
  }

  async makeAdmin(account: Account): Promise<boolean> {
    if (account.roles.includes('ADMIN')) return true;
    const roles = [...account.roles, 'ADMIN'];
    return hasAddress(account) ? this.accounts.setRoles(account.email, roles) : this.#change(account, { roles });
  }

  /** A session keeps the status and roles that it had at login, so the user's logins end. */
  async #change(account: Account, changes: AccountChanges): Promise<boolean> {
    if (!(await this.store.update(account, changes))) return false;
    if (changes.enabled) return true;
    await this.sessions.expireAllSessions(account.email);
    await this.tokens.removeUserTokens(account.email);
    return true;
  }
}

function hasAddress({ email }: Account): boolean {
  return normalizeAddress(email) === email.toLowerCase();
}
