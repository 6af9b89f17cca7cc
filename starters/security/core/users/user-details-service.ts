import type { Awaitable } from 'haricot';
import { UsernameNotFoundException } from '../authentication/authentication-exceptions.js';
import type { UserDetails } from './user-details.js';

/**
 * Finds users by name. One bean of this type replaces the generated user.
 *
 * @example
 * ```ts
 * class Accounts extends UserDetailsService {
 *   async loadUserByUsername(username: string) {
 *     const row = await findAccount(username);
 *     return row && User.withUsername(row.name).password(row.hash).roles(row.role).build();
 *   }
 * }
 * ```
 */
export abstract class UserDetailsService {
  /** For an unknown name, return nothing or throw `UsernameNotFoundException`. */
  abstract loadUserByUsername(username: string): Awaitable<UserDetails | null | undefined>;
}

/** A `UserDetailsService` that can also write. It stores passwords as they are given: encode them first. */
export abstract class UserDetailsManager extends UserDetailsService {
  abstract createUser(user: UserDetails): Awaitable<void>;
  abstract updateUser(user: UserDetails): Awaitable<void>;
  abstract deleteUser(username: string): Awaitable<void>;
  abstract userExists(username: string): Awaitable<boolean>;

  /** Changes the password of the user who is logged in. `oldPassword` is as typed; `newPassword` is encoded. */
  abstract changePassword(oldPassword: string, newPassword: string): Awaitable<void>;
}

/** Stores a stronger hash for a user who has just logged in with an outdated one. */
export abstract class UserDetailsPasswordService {
  /**
   * Returns the user as now stored. Given `outdated`, it writes only if that is still the stored hash, so that an
   * upgrade cannot undo a change of password.
   */
  abstract updatePassword(user: UserDetails, encoded: string, outdated?: string): Awaitable<UserDetails>;
}

/**
 * Keeps users, with their hashes, between logins. A login that an entry refuses is tried again on the store; one that
 * it accepts is not, so remove the entry when a user is changed or deleted.
 */
export abstract class UserCache {
  abstract getUserFromCache(username: string): Awaitable<UserDetails | null | undefined>;
  abstract putUserInCache(user: UserDetails): Awaitable<void>;
  abstract removeUserFromCache(username: string): Awaitable<void>;
}

/** Loads a user, or resolves to `undefined` however the service says that there is none. Other errors are passed on. */
export async function findUser(users: UserDetailsService, username: string): Promise<UserDetails | undefined> {
  try {
    return (await users.loadUserByUsername(username)) ?? undefined;
  } catch (error) {
    if (error instanceof UsernameNotFoundException) return undefined;
    throw error;
  }
}
