import {
  type CredentialRecord,
  type CredentialUse,
  isCounterAcceptable,
  type PublicKeyCredentialUserEntity,
  PublicKeyCredentialUserEntityRepository,
  UserCredentialRepository,
} from './repositories.js';

/** Keeps the owners of passkeys in this process, until it ends. */
export class MapPublicKeyCredentialUserEntityRepository extends PublicKeyCredentialUserEntityRepository {
  readonly #entities = new Map<string, PublicKeyCredentialUserEntity>();

  findById(id: string): PublicKeyCredentialUserEntity | undefined {
    return this.#entities.get(id);
  }

  findByUsername(username: string): PublicKeyCredentialUserEntity | undefined {
    return [...this.#entities.values()].find(({ name }) => name === username);
  }

  save(entity: PublicKeyCredentialUserEntity): void {
    this.#entities.set(entity.id, entity);
  }

  delete(id: string): void {
    this.#entities.delete(id);
  }
}

/** Keeps passkeys in this process, until it ends. */
export class MapUserCredentialRepository extends UserCredentialRepository {
  readonly #records = new Map<string, CredentialRecord>();

  findByCredentialId(credentialId: string): CredentialRecord | undefined {
    return this.#records.get(credentialId);
  }

  findByUserId(userId: string): CredentialRecord[] {
    return [...this.#records.values()].filter(({ userEntityUserId }) => userEntityUserId === userId);
  }

  add(record: CredentialRecord): boolean {
    if (this.#records.has(record.credentialId)) return false;
    this.#records.set(record.credentialId, record);
    return true;
  }

  recordUse(credentialId: string, use: CredentialUse): boolean {
    const record = this.#records.get(credentialId);
    if (!record || !isCounterAcceptable(record.signatureCount, use.signatureCount)) return false;
    this.#records.set(credentialId, { ...record, ...use });
    return true;
  }

  delete(credentialId: string): void {
    this.#records.delete(credentialId);
  }
}
