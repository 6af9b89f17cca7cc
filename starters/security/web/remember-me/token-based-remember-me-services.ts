import { createHash } from 'node:crypto';
import type { Awaitable } from 'haricot';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import {
  AbstractRememberMeServices,
  invalidRememberMe,
  type RememberMeOptions,
} from './abstract-remember-me-services.js';
import { sameSecret } from './cookie-fields.js';

/** The digest that signs a cookie. */
export type RememberMeTokenAlgorithm = 'SHA256' | 'MD5';

/** The options of signed remember-me cookies. Both algorithms are `SHA256` by default. */
export interface TokenBasedRememberMeOptions extends RememberMeOptions {
  /** Signs new cookies. */
  encodingAlgorithm?: RememberMeTokenAlgorithm;
  /** Checks a cookie that names no algorithm, as those of Spring Security before 5.8, which used `MD5`. */
  matchingAlgorithm?: RememberMeTokenAlgorithm;
}

/** Spring's signed cookie. Nothing is stored, and a new password or key invalidates it. */
export class TokenBasedRememberMeServices extends AbstractRememberMeServices {
  /** Asked about each valid cookie. `issuedAt` is its signed expiry less the validity, in milliseconds since 1970. */
  isRevoked: ((username: string, issuedAt: number) => Awaitable<boolean>) | undefined;
  readonly #key: string;
  readonly #encoding: RememberMeTokenAlgorithm;
  readonly #matching: RememberMeTokenAlgorithm;

  constructor(key: string, users: UserDetailsService, options: TokenBasedRememberMeOptions = {}) {
    super(users, options);
    this.#key = checkedKey(key);
    this.#encoding = options.encodingAlgorithm ?? 'SHA256';
    this.#matching = options.matchingAlgorithm ?? 'SHA256';
    if (!isAlgorithm(this.#encoding) || !isAlgorithm(this.#matching)) {
      throw invalidRememberMe('the algorithm for remember-me cookies is unknown', "Use 'SHA256' or 'MD5'.");
    }
  }

  protected async issue(username: string): Promise<string[] | undefined> {
    const user = await this.findUser(username);
    if (!user?.password) return undefined;
    const expiry = String(Date.now() + this.validityMillis);
    return [user.username, expiry, this.#encoding, this.#sign(user, expiry, this.#encoding)];
  }

  protected async redeem(fields: string[]): Promise<UserDetails | undefined> {
    const named = fields.length === 3 ? fields.toSpliced(2, 0, this.#matching) : fields;
    if (named.length !== 4) return undefined;
    const [username, expiry, algorithm, signature] = named as [string, string, string, string];
    if (!isAlgorithm(algorithm) || !/^\d+$/.test(expiry) || Number(expiry) < Date.now()) return undefined;
    const user = await this.findUser(username);
    if (!user?.password || !sameSecret(signature, this.#sign(user, expiry, algorithm))) return undefined;
    return (await this.isRevoked?.(user.username, Number(expiry) - this.validityMillis)) ? undefined : user;
  }

  #sign({ username, password }: UserDetails, expiry: string, algorithm: RememberMeTokenAlgorithm): string {
    return createHash(algorithm).update([username, expiry, password, this.#key].join(':')).digest('hex');
  }
}

function isAlgorithm(name: string): name is RememberMeTokenAlgorithm {
  return name === 'SHA256' || name === 'MD5';
}

/** A key often comes from the environment, where it may be missing. */
export function checkedKey(key: string): string {
  if (typeof key === 'string' && key.trim() !== '') return key;
  throw invalidRememberMe('the remember-me key is empty', 'Give a long random secret, the same in every process.');
}
