import { Implements } from 'haricot';
import { User, type UserDetails, UserDetailsPasswordService, UserDetailsService } from 'haricot/security';
import { normalizeAddress } from './address.js';
import type { Account, AccountStore } from './store/account-store.js';

/** Presents accounts as the users that log in, under any spelling of their address. */
@Implements(UserDetailsPasswordService)
export class AccountUsers extends UserDetailsService implements UserDetailsPasswordService {
  readonly #store: AccountStore;

  constructor(store: AccountStore) {
    super();
    this.#store = store;
  }

  async loadUserByUsername(username: string): Promise<UserDetails | undefined> {
    // An app's own table may also hold names that are not addresses.
    const email = normalizeAddress(username) ?? username;
    const account = email && (await this.#store.find(email));
    return account ? toUser(account) : undefined;
  }

  async updatePassword(user: UserDetails, passwordHash: string, outdated = user.password): Promise<UserDetails> {
    const account = await this.#store.find(user.username);
    if (!account || account.passwordHash !== outdated) return user;
    return (await this.#store.update(account, { passwordHash })) ? toUser({ ...account, passwordHash }) : user;
  }
}

function toUser({ email, passwordHash, enabled, roles }: Account): User {
  // `User` reads the flag in the forms that database drivers return, and a missing one must not mean "enabled".
  const authorities = roles.map((role) => `ROLE_${role}`);
  return new User(email, passwordHash, authorities, { enabled: enabled ?? false });
}
