import { randomUUID } from 'node:crypto';
import { type ApplicationContext, ApplicationEventPublisher, HaricotError } from 'haricot';
import {
  AuditEventRepository,
  findUser,
  RoleHierarchy,
  SecurityContextHolder,
  type UserDetails,
  UserDetailsService,
} from 'haricot/security';
import { type ApiKey, type ApiKeyRepository, type StoredApiKey, withoutHash } from './api-key-repository.js';
import { type ApiKeyRequest, ApiKeyRequestError, checkedRequest } from './api-key-request.js';
import { generateKey, hashOf, hintOf } from './api-key-secret.js';

/** An API key was created. */
export class ApiKeyCreatedEvent {
  /** In milliseconds since 1970. */
  readonly timestamp = Date.now();

  constructor(readonly apiKey: ApiKey) {}
}

/** An API key was revoked: by its owner, by code, by a password reset or with its account. */
export class ApiKeyRevokedEvent {
  /** In milliseconds since 1970. */
  readonly timestamp = Date.now();

  constructor(readonly apiKey: ApiKey) {}
}

/** The users to whom a repository's keys belong. */
export class KeyOwners {
  constructor(
    readonly users: UserDetailsService,
    private readonly hierarchy: RoleHierarchy | undefined,
  ) {}

  find(username: string): Promise<UserDetails | undefined> {
    return findUser(this.users, username);
  }

  /** The scopes that a key of this user or login may have. */
  scopesOf({ authorities }: { readonly authorities: readonly string[] }): readonly string[] {
    return this.hierarchy?.getReachableGrantedAuthorities(authorities) ?? authorities;
  }
}

/** A key that was just created. This is the only time that `key` can be read. */
export interface IssuedApiKey extends ApiKey {
  readonly key: string;
}

/**
 * Creates, lists and revokes API keys. It does not check who is asking: a route calls `requireFreshLogin` first.
 *
 * @example
 * ```ts
 * const { key } = await apiKeys.create('ada', { name: 'Backups', scopes: ['ROLE_USER'] });
 * ```
 */
export class ApiKeyService {
  /** @internal */
  maxKeysPerUser = 25;
  readonly #context: ApplicationContext;
  #owners: KeyOwners | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly repository: ApiKeyRepository,
    context: ApplicationContext,
  ) {
    this.#context = context;
  }

  /** Rejects with `INVALID_API_KEY_REQUEST` for a scope that the owner lacks, a taken name, or too many keys. */
  async create(username: string, request: ApiKeyRequest): Promise<IssuedApiKey> {
    const { name, scopes, expiresAt, factors } = checkedRequest(request);
    const owners = this.#owners ?? (await this.#defaultOwners());
    const owner = await owners.find(username);
    if (!owner) throw new ApiKeyRequestError('The owner of the key does not exist.', 'Check the username.');
    checkScopes(scopes, owners.scopesOf(owner));
    const key = generateKey();
    const stored: StoredApiKey = {
      id: randomUUID(),
      username: owner.username,
      name,
      hint: hintOf(key),
      hash: hashOf(key),
      scopes,
      factors: Object.fromEntries([...factors].map(([factor, time]) => [factor, time.getTime()])),
      createdAt: new Date(),
      expiresAt,
      lastUsedAt: null,
    };
    if (SecurityContextHolder.context.dryRun) return { ...withoutHash(stored), key };
    if (!(await this.repository.create(stored))) {
      const action = 'Choose another name, or revoke that key if you never saw it.';
      throw new ApiKeyRequestError('You already have a key with this name.', action, 409);
    }
    // Checked after the insert, so that no simultaneous request, reset or deletion can miss this key.
    try {
      if ((await this.repository.findByUsername(owner.username)).length > this.maxKeysPerUser) {
        throw new ApiKeyRequestError(`You can have at most ${this.maxKeysPerUser} keys.`, 'Revoke one first.', 409);
      }
      const current = await owners.find(owner.username);
      if (!current || current.enabled === false || current.password !== owner.password) {
        throw new ApiKeyRequestError(
          'The account is disabled, or has just changed.',
          'Try again once it can log in.',
          409,
        );
      }
      await this.#publish('API_KEY_CREATED', new ApiKeyCreatedEvent(withoutHash(stored)));
    } catch (error) {
      await this.repository.delete(stored.id);
      throw error;
    }
    return { ...withoutHash(stored), key };
  }

  /** The user's keys, expired ones included, newest first. */
  async list(username: string): Promise<ApiKey[]> {
    const keys = await this.repository.findByUsername(username);
    return keys.map(withoutHash).sort((a, b) => b.createdAt.getTime() - a.createdAt.getTime());
  }

  /** Returns whether this user had such a key. */
  async revoke(username: string, id: string): Promise<boolean> {
    return (await this.#revoke((await this.list(username)).filter((key) => key.id === id))) > 0;
  }

  /** Returns how many keys were revoked. Call it when you delete a user, or a later user of that name gets the keys. */
  async revokeAll(username: string): Promise<number> {
    return this.#revoke(await this.list(username));
  }

  /** @internal */
  async rename(from: string, to: string): Promise<void> {
    if (from === to) return;
    await this.revokeAll(to);
    for (const { id } of await this.list(from)) await this.repository.update(id, { username: to });
  }

  /** @internal A key names only a username, so it must not reach a chain in which that name is someone else. */
  reserveFor(owners: KeyOwners): void {
    if ((this.#owners ??= owners).users === owners.users) return;
    throw invalidApiKeys(
      'two chains with different users share one ApiKeyRepository, so a key of one would log in to the other',
      'Give one of them a repository() of its own, or give both the same userDetailsService().',
    );
  }

  async #defaultOwners(): Promise<KeyOwners> {
    const users = await this.#context.getBeanProvider(UserDetailsService).getIfUnique();
    if (!users) throw noOwners();
    return new KeyOwners(users, await this.#context.getBeanProvider(RoleHierarchy).getIfAvailable());
  }

  /** Deletes all before it tells anyone, so that a listener that fails leaves no key working. */
  async #revoke(keys: readonly ApiKey[]): Promise<number> {
    if (SecurityContextHolder.context.dryRun) return keys.length;
    const revoked: ApiKey[] = [];
    for (const key of keys) if (await this.repository.delete(key.id)) revoked.push(key);
    for (const key of revoked) await this.#publish('API_KEY_REVOKED', new ApiKeyRevokedEvent(key));
    return revoked.length;
  }

  async #publish(type: string, event: ApiKeyCreatedEvent | ApiKeyRevokedEvent): Promise<void> {
    const { id, username, name, scopes } = event.apiKey;
    const audit = await this.#context.getBeanProvider(AuditEventRepository).getIfAvailable();
    const data = { id, name, scopes: scopes.join(' ') };
    await audit?.add({ timestamp: new Date(event.timestamp), principal: username, type, data });
    await this.#context.getBean(ApplicationEventPublisher).publishEvent(event);
  }
}

export function checkScopes(scopes: readonly string[], allowed: readonly string[]): void {
  const excess = scopes.find((scope) => !allowed.includes(scope));
  if (excess === undefined) return;
  throw new ApiKeyRequestError(
    `A key cannot have the scope ${JSON.stringify(excess.slice(0, 100))}, which its owner lacks.`,
    allowed.length > 0 ? `Choose from ${allowed.join(', ')}.` : 'Leave the scopes empty.',
  );
}

export function noOwners(): HaricotError {
  return invalidApiKeys(
    'it is not clear where to find the owner of an API key',
    'Declare one UserDetailsService bean, or call apiKeys((keys) => keys.userDetailsService(users)).',
  );
}

export function invalidApiKeys(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_API_KEYS', problem, { action });
}
