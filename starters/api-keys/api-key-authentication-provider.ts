import type { Logger } from 'haricot';
import { withFactors } from 'haricot/mfa';
import {
  Authentication,
  AuthenticationException,
  AuthenticationProvider,
  type AuthenticationType,
  BadCredentialsException,
  checkAccountStatus,
  InternalAuthenticationServiceException,
  SecurityContextHolder,
  type SelfDescription,
  User,
} from 'haricot/security';
import { type ApiKey, type ApiKeyRepository, type StoredApiKey, withoutHash } from './api-key-repository.js';
import { hashOf, isWellFormed } from './api-key-secret.js';
import type { KeyOwners } from './api-key-service.js';

const LAST_USE_PRECISION_MILLIS = 60_000;

/** A key that has not been checked yet. It has no name, so that events do not carry the key as one. */
export class PresentedApiKey extends Authentication {}

/** A caller who has shown a valid API key. The principal is its owner, and the authorities are its scopes. */
export class ApiKeyAuthenticationToken extends Authentication {
  override transient = true;

  constructor(
    principal: unknown,
    authorities: readonly string[],
    readonly apiKey: ApiKey,
  ) {
    super({ principal, authorities, authenticated: true });
  }
}

/** Checks a key, and then its owner as they are at present. */
export class ApiKeyAuthenticationProvider extends AuthenticationProvider {
  /** Keeps simultaneous requests from each writing the last use. */
  readonly #recording = new Set<string>();

  constructor(
    private readonly repository: ApiKeyRepository,
    private readonly owners: KeyOwners,
    private readonly logger: Logger,
  ) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === PresentedApiKey;
  }

  async authenticate({ credentials, details }: Authentication): Promise<Authentication> {
    try {
      return Object.assign(await this.#check(credentials), { details });
    } catch (cause) {
      if (cause instanceof AuthenticationException) throw cause;
      throw new InternalAuthenticationServiceException('An API key could not be checked', { cause });
    }
  }

  describe(): SelfDescription {
    return {
      parts: [
        { role: 'keys', object: this.repository, contract: 'ApiKeyRepository' },
        { role: 'user service', object: this.owners.users, contract: 'UserDetailsService' },
      ],
    };
  }

  async #check(presented: unknown): Promise<Authentication> {
    const key = isWellFormed(presented) ? await this.repository.findByHash(hashOf(presented)) : undefined;
    const isLive = key && (!key.expiresAt || key.expiresAt.getTime() > Date.now());
    const owner = isLive ? await this.owners.find(key.username) : undefined;
    if (!key || owner?.username !== key.username) {
      throw new BadCredentialsException('The API key is unknown, expired or revoked');
    }
    checkAccountStatus(owner);
    await this.#recordUse(key);
    const held = this.owners.scopesOf(owner);
    const scopes = key.scopes.filter((scope) => held.includes(scope));
    const login = new ApiKeyAuthenticationToken(owner, scopes, withoutHash(key)).withoutCredentials();
    login.principal = withAuthorities(login.principal as object, login.authorities);
    const factors = Object.entries(key.factors).map(([factor, time]) => ({ [factor]: new Date(time) }));
    return withFactors(login, ...factors);
  }

  async #recordUse({ id, lastUsedAt }: StoredApiKey): Promise<void> {
    const isRecent = lastUsedAt && Date.now() - lastUsedAt.getTime() < LAST_USE_PRECISION_MILLIS;
    if (isRecent || this.#recording.has(id) || SecurityContextHolder.context.dryRun) return;
    this.#recording.add(id);
    try {
      await this.repository.update(id, { lastUsedAt: new Date() });
    } catch (error) {
      this.logger.error('The last use of an API key could not be stored', error);
    } finally {
      this.#recording.delete(id);
    }
  }
}

/** A route may read the principal's authorities. An instance of the app's own class is left alone, as a copy would lose its private fields. */
function withAuthorities(user: object, authorities: readonly string[]): object {
  const prototype = Object.getPrototypeOf(user) as object | null;
  if (!(user instanceof User) && prototype !== Object.prototype) return user;
  return Object.create(prototype, {
    ...Object.getOwnPropertyDescriptors(user),
    authorities: { value: authorities, enumerable: true, writable: true, configurable: true },
  }) as object;
}
