import { createHash } from 'node:crypto';
import type { Request } from 'express';
import { httpSessionOf } from 'haricot/session';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { Revocations } from '../session/revocations.js';
import {
  AbstractRememberMeServices,
  invalidRememberMe,
  type RememberMeOptions,
} from './abstract-remember-me-services.js';
import { sameSecret } from './cookie-fields.js';

/** The digest that signs a cookie. */
export type RememberMeTokenAlgorithm = 'SHA256' | 'MD5';

/** What signed cookies take. Both algorithms are `SHA256` by default. */
export interface TokenBasedRememberMeOptions extends RememberMeOptions {
  /** Signs new cookies. */
  encodingAlgorithm?: RememberMeTokenAlgorithm;
  /** Checks a cookie that names no algorithm, as those of Spring Security before 5.8, which used `MD5`. */
  matchingAlgorithm?: RememberMeTokenAlgorithm;
}

/** Spring's signed cookie. It is not stored. A new password or key ends it, and so does `expireAllSessions`. */
export class TokenBasedRememberMeServices extends AbstractRememberMeServices {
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

  protected async issue(username: string, req?: Request): Promise<string[] | undefined> {
    const user = await this.findUser(username);
    if (!user?.password) return undefined;
    // Another process may have revoked by a clock that is ahead.
    const issuedAt = Math.max(Date.now(), (await latestRevocation(req, user)) + 1);
    const expiry = String(issuedAt + this.validityMillis);
    return [user.username, expiry, this.#encoding, this.#sign(user, expiry, this.#encoding)];
  }

  protected async redeem(fields: string[], req?: Request): Promise<UserDetails | undefined> {
    const named = fields.length === 3 ? fields.toSpliced(2, 0, this.#matching) : fields;
    if (named.length !== 4) return undefined;
    const [username, expiry, algorithm, signature] = named as [string, string, string, string];
    if (!isAlgorithm(algorithm) || !/^\d+$/.test(expiry) || Number(expiry) < Date.now()) return undefined;
    const user = await this.findUser(username);
    if (!user?.password || !sameSecret(signature, this.#sign(user, expiry, algorithm))) return undefined;
    const revokedAt = await latestRevocation(req, user);
    return revokedAt === 0 || Number(expiry) - this.validityMillis > revokedAt ? user : undefined;
  }

  #sign({ username, password }: UserDetails, expiry: string, algorithm: RememberMeTokenAlgorithm): string {
    return createHash(algorithm).update([username, expiry, password, this.#key].join(':')).digest('hex');
  }
}

/** A subclass may call `issue` and `redeem` without the request. */
async function latestRevocation(req: Request | undefined, { username }: UserDetails): Promise<number> {
  return req ? new Revocations(httpSessionOf(req).store).latest(username) : 0;
}

function isAlgorithm(name: string): name is RememberMeTokenAlgorithm {
  return name === 'SHA256' || name === 'MD5';
}

/** A key often comes from the environment, where it may be missing. */
export function checkedKey(key: string): string {
  if (typeof key === 'string' && key.trim() !== '') return key;
  throw invalidRememberMe('the remember-me key is empty', 'Give a long random secret, the same in every process.');
}
