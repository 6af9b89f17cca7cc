import type { SessionRegistry, UserCredentialStore } from 'haricot/security';
import type { SignedCookieCutoffs } from './signed-cookie-cutoffs.js';
import type { AccountLinks } from './store/account-links.js';
import type { Account, AccountChanges, AccountStore } from './store/account-store.js';

/**
 * Changes accounts, and ends what each change must end. A method that takes an `Account` returns false, and does
 * nothing, if the stored account has changed since it was read. `except` is the id of a session that stays.
 */
export class AccountEditor {
  constructor(
    readonly store: AccountStore,
    readonly links: AccountLinks,
    readonly sessions: SessionRegistry,
    readonly cutoffs: SignedCookieCutoffs,
    readonly credentialStores: () => readonly UserCredentialStore[],
  ) {}

  /** Creates an account, which inherits nothing from an earlier owner of the address. */
  async register(account: Account, { isProven }: { isProven: boolean }): Promise<boolean> {
    if (await this.store.find(account.email)) return false;
    await this.#erase(account.email);
    await this.links.setUnproven(account.email, !isProven);
    return this.store.create(account);
  }

  async changePassword(account: Account, passwordHash: string, except?: string): Promise<boolean> {
    return this.#update(account, { passwordHash }, except);
  }

  async resetPassword(account: Account, passwordHash: string, except?: string): Promise<boolean> {
    const { email } = account;
    const ownerChanged = await this.links.isUnproven(email);
    if (!(await this.#update(account, { passwordHash }, ownerChanged ? undefined : except))) return false;
    for (const store of this.credentialStores()) await store.revokeAfterReset?.(email, { ownerChanged });
    await this.links.setUnproven(email, false);
    return true;
  }

  /** Also returns false if the new address is taken. */
  async changeEmail(account: Account, email: string): Promise<boolean> {
    // The account moves while disabled, so that nobody logs in before its second factor has followed.
    if (!(await this.store.update(account, { email, enabled: false }))) return false;
    // Read now, so that an admin who disables it during the move changes its version, and it stays disabled.
    const moved = await this.store.find(email);
    await this.#endAll(account.email);
    await this.#endAll(email);
    for (const store of this.credentialStores()) await store.renameUser(account.email, email);
    await this.links.setUnproven(account.email, false);
    await this.links.setUnproven(email, false);
    return !!moved && this.store.update(moved, { enabled: true });
  }

  async setEnabled(account: Account, enabled: boolean): Promise<boolean> {
    if (account.enabled && enabled) return true;
    // An account that was disabled in its table may still have cookies and links, which must not come back with it.
    if (enabled) await this.#endAll(account.email);
    if (!(await this.store.update(account, { enabled }))) return false;
    if (!enabled) await this.#endAll(account.email);
    return true;
  }

  /** A session holds the roles that its user had at login, so the sessions end. */
  async setRoles(account: Account, roles: readonly string[]): Promise<boolean> {
    if (JSON.stringify(account.roles.toSorted()) === JSON.stringify(roles.toSorted())) return true;
    if (!(await this.store.update(account, { roles }))) return false;
    await this.sessions.expireAllSessions(account.email);
    return true;
  }

  /** Disables the account first, so that a failure halfway cannot leave one that logs in without its second factor. */
  async delete(account: Account): Promise<boolean> {
    if (account.enabled && !(await this.store.update(account, { enabled: false }))) return false;
    await this.#erase(account.email);
    await this.links.setUnproven(account.email, false);
    await this.store.delete(account.email);
    return true;
  }

  /** Ends what could start a session by itself: remember-me cookies of both kinds, and sign-in links. */
  async forgetBrowsers(email: string): Promise<void> {
    await this.cutoffs.revoke(email);
    for (const store of this.credentialStores()) await store.endLogins?.(email);
  }

  async #update(account: Account, changes: AccountChanges, except?: string): Promise<boolean> {
    if (!(await this.store.update(account, changes))) return false;
    await this.#endAll(account.email, except);
    return true;
  }

  async #endAll(email: string, except?: string): Promise<void> {
    await this.endLogins(email, except);
    await this.links.revokeAll(email);
  }

  async #erase(email: string): Promise<void> {
    await this.#endAll(email);
    for (const store of this.credentialStores()) await store.deleteUser(email);
  }

  /** Cookies end before the sessions, as one could start a session, and after, as a login could have just issued one. */
  async endLogins(email: string, except?: string): Promise<void> {
    await this.forgetBrowsers(email);
    await this.sessions.expireAllSessions(email, { except });
    await this.forgetBrowsers(email);
  }
}
