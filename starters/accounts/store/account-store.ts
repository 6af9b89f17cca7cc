import type { Awaitable } from 'haricot';

/** A confirmed account. A sign-up that waits for its confirmation is not an account yet. */
export interface Account {
  /** The normalized address, which is also the username. */
  readonly email: string;
  /** The password as the `PasswordEncoder` wrote it. */
  readonly passwordHash: string;
  /** Whether the account may log in. */
  readonly enabled: boolean;
  /** Role names, without `ROLE_`. */
  readonly roles: readonly string[];
  /**
   * Optional: a value that the store replaces whenever the address, the password or `enabled` changes. With it, open
   * links stay dead even if a change is made through the store directly and then undone.
   */
  readonly version?: string;
}

/** The fields that an update sets. The others keep what is stored. */
export type AccountChanges = Partial<Omit<Account, 'version'>>;

/** Where accounts are kept. Declare a bean of this type to keep them in your own table. Addresses arrive normalized, and any other name as it was typed. */
export abstract class AccountStore {
  /** The account with exactly this address. */
  abstract find(email: string): Awaitable<Account | undefined>;

  /** Adds the account, or returns false if its address is taken. Let a unique index decide that. */
  abstract create(account: Account): Awaitable<boolean>;

  /**
   * Sets the given fields in one atomic step, but only if the stored `passwordHash` and `enabled` are still those of
   * `current`. Returns false if they are not, if the account is gone, or if `changes.email` is taken.
   */
  abstract update(current: Account, changes: AccountChanges): Awaitable<boolean>;

  /** Removes the account, if there is one. */
  abstract delete(email: string): Awaitable<unknown>;

  /** Optional, for admin pages: up to `limit` accounts in the order of their addresses, starting after `after`. */
  list?(page: { after?: string; limit: number }): Awaitable<readonly Account[]>;
}
