import type { ApplicationContext, Awaitable } from 'haricot';

/**
 * What a way to log in keeps under a username, beside the account, such as passkeys. A configurer registers it with
 * `http.addCredentialStore(store)`, so that it follows its owner, and a later owner of the name inherits nothing.
 */
export interface UserCredentialStore {
  /** What users call it, such as "Passkeys". */
  readonly title: string;
  /** The path of the page on which users manage it. */
  readonly page?: string;
  /** Removes all that is kept for the user, if anything. */
  deleteUser(username: string): Awaitable<void>;
  /** Moves the user's credentials to the new name, or ends those that cannot move. What an earlier `to` left is removed. */
  renameUser(from: string, to: string): Awaitable<void>;
  /** Ends what would resume or start a login by itself, such as a cookie or an open link, as the user's sessions end. */
  endLogins?(username: string): Awaitable<void>;
  /** Ends what must not outlast a password reset. With `ownerChanged`, someone else may have had the account until now. */
  revokeAfterReset?(username: string, reset: { readonly ownerChanged: boolean }): Awaitable<void>;
}

const storesByApp = new WeakMap<ApplicationContext, Map<unknown, UserCredentialStore>>();

export function registerCredentialStore(context: ApplicationContext, store: UserCredentialStore, key: unknown): void {
  const stores = storesByApp.get(context) ?? new Map<unknown, UserCredentialStore>();
  storesByApp.set(context, stores);
  if (!stores.get(key)?.page) stores.set(key, store);
}

/** The credential stores of all the app's chains, each once. The list is complete when the app has started. */
export function credentialStoresOf(context: ApplicationContext): readonly UserCredentialStore[] {
  return [...(storesByApp.get(context)?.values() ?? [])];
}
