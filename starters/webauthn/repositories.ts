import type { Awaitable } from 'haricot';

/** A user as authenticators know them. */
export interface PublicKeyCredentialUserEntity {
  /** The user handle: random bytes in base64url. */
  readonly id: string;
  /** The username, as the `UserDetailsService` spells it. */
  readonly name: string;
  readonly displayName: string;
}

/** A registered passkey. It holds no secret. */
export interface CredentialRecord {
  /** In base64url. */
  readonly credentialId: string;
  readonly userEntityUserId: string;
  readonly label: string;
  /** A COSE key. */
  readonly publicKey: Uint8Array;
  readonly signatureCount: number;
  readonly transports: readonly string[];
  readonly uvInitialized: boolean;
  readonly backupEligible: boolean;
  readonly backupState: boolean;
  readonly attestationObject: Uint8Array | undefined;
  readonly attestationClientDataJSON: Uint8Array | undefined;
  readonly created: Date | undefined;
  readonly lastUsed: Date | undefined;
}

/** What a login changes in a passkey's record. */
export interface CredentialUse {
  readonly signatureCount: number;
  readonly backupState: boolean;
  readonly lastUsed: Date;
}

/** Stores the owners of passkeys. Ids and names match exactly. */
export abstract class PublicKeyCredentialUserEntityRepository {
  abstract findById(id: string): Awaitable<PublicKeyCredentialUserEntity | undefined>;
  abstract findByUsername(username: string): Awaitable<PublicKeyCredentialUserEntity | undefined>;
  /** Adds an owner, or replaces the one of that id. */
  abstract save(entity: PublicKeyCredentialUserEntity): Awaitable<void>;
  /** Removes an owner, whose passkeys then stop working. */
  abstract delete(id: string): Awaitable<void>;
}

/** Stores passkeys. Ids match exactly. */
export abstract class UserCredentialRepository {
  abstract findByCredentialId(credentialId: string): Awaitable<CredentialRecord | undefined>;
  abstract findByUserId(userId: string): Awaitable<readonly CredentialRecord[]>;
  /** Adds a passkey. If its id is taken, it changes nothing and returns `false`, atomically. */
  abstract add(record: CredentialRecord): Awaitable<boolean>;
  /** Stores a use if the counter has grown, or was and is zero, atomically. Returns whether it did. */
  abstract recordUse(credentialId: string, use: CredentialUse): Awaitable<boolean>;
  abstract delete(credentialId: string): Awaitable<void>;
}

/** An authenticator without a counter, as with most synced passkeys, always reports zero. */
export function isCounterAcceptable(stored: number, reported: number): boolean {
  return reported > stored || (reported === 0 && stored === 0);
}
