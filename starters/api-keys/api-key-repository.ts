import type { Awaitable } from 'haricot';

/** What may be shown of an API key. It holds no secret. */
export interface ApiKey {
  readonly id: string;
  readonly username: string;
  readonly name: string;
  /** The key's first characters, by which its owner recognizes it. */
  readonly hint: string;
  /** The authorities that the key grants, for as long as its owner has them. */
  readonly scopes: readonly string[];
  readonly createdAt: Date;
  /** `null` if it never expires. */
  readonly expiresAt: Date | null;
  /** Accurate to a minute, or `null` before the first use. */
  readonly lastUsedAt: Date | null;
}

/** An API key as it is stored. */
export interface StoredApiKey extends ApiKey {
  /** SHA-256 of the key, in hex. */
  readonly hash: string;
  /** The factors that its creator had proved, each with its time in milliseconds since 1970. */
  readonly factors: Readonly<Record<string, number>>;
}

/** Stores API keys. Usernames and names are compared exactly. */
export abstract class ApiKeyRepository {
  /** Adds a key, or returns `false` if its owner has one of that name. */
  abstract create(key: StoredApiKey): Awaitable<boolean>;
  /** It is called for each request with a key. A cache here delays revocation. */
  abstract findByHash(hash: string): Awaitable<StoredApiKey | undefined>;
  abstract findByUsername(username: string): Awaitable<readonly StoredApiKey[]>;
  /** Changes a key if it still exists, and never creates one. */
  abstract update(id: string, changes: Partial<Pick<ApiKey, 'username' | 'lastUsedAt'>>): Awaitable<void>;
  /** Returns whether the key existed. */
  abstract delete(id: string): Awaitable<boolean>;
}

/** Keeps API keys until the process ends. */
export class InMemoryApiKeyRepository extends ApiKeyRepository {
  readonly #keys = new Map<string, StoredApiKey>();
  readonly #idsByHash = new Map<string, string>();

  create(key: StoredApiKey): boolean {
    if (this.findByUsername(key.username).some(({ name }) => name === key.name)) return false;
    this.#keys.set(key.id, key);
    this.#idsByHash.set(key.hash, key.id);
    return true;
  }

  findByHash(hash: string): StoredApiKey | undefined {
    return this.#keys.get(this.#idsByHash.get(hash) ?? '');
  }

  findByUsername(username: string): StoredApiKey[] {
    return [...this.#keys.values()].filter((key) => key.username === username);
  }

  update(id: string, changes: Partial<Pick<ApiKey, 'username' | 'lastUsedAt'>>): void {
    const key = this.#keys.get(id);
    if (key) this.#keys.set(id, { ...key, ...changes });
  }

  delete(id: string): boolean {
    this.#idsByHash.delete(this.#keys.get(id)?.hash ?? '');
    return this.#keys.delete(id);
  }
}

/** Copies the fields that may be shown. */
export function withoutHash(key: StoredApiKey): ApiKey {
  const { id, username, name, hint, scopes, createdAt, expiresAt, lastUsedAt } = key;
  return { id, username, name, hint, scopes: [...scopes], createdAt, expiresAt, lastUsedAt };
}
