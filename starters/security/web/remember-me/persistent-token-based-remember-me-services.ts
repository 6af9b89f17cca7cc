import { createHash, randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { AbstractRememberMeServices, type RememberMeOptions } from './abstract-remember-me-services.js';
import type { PersistentRememberMeToken, PersistentTokenRepository } from './persistent-token-repository.js';
import { sameSecret } from './cookie-fields.js';

/** For how long a replaced value is still good, as a browser sends several requests before it has the new one. */
const GRACE_MILLIS = 10_000;

/** A cookie came with a value that had been replaced, so two browsers have had it. */
export class CookieTheftException extends AuthenticationException {
  override name = 'CookieTheftException';

  constructor(readonly username: string) {
    super('A remember-me cookie was used by two browsers');
  }
}

/**
 * A cookie with a lasting series and a value that changes with use, so that a copy gives itself away.
 *
 * A new value is `random.digest`, with the digest of the value that it replaces. So any process can tell the previous
 * value from the stored one alone, and the grace period needs neither a column nor a shared key.
 */
export class PersistentTokenBasedRememberMeServices extends AbstractRememberMeServices {
  readonly #tokens: PersistentTokenRepository;

  constructor(users: UserDetailsService, tokens: PersistentTokenRepository, options: RememberMeOptions = {}) {
    super(users, options);
    this.#tokens = tokens;
  }

  /** Forgets the user in every browser, also where the session has timed out and only the cookie says who it is. */
  override async logout(req: Request, res: Response, authentication: Authentication | undefined): Promise<void> {
    await super.logout(req, res, authentication);
    let username = authentication?.name;
    for (const fields of this.readAllFields(req)) username ??= await this.ownerOf(fields);
    if (username !== undefined) await this.#tokens.removeUserTokens(username);
  }

  protected async issue(username: string): Promise<string[]> {
    const token = { username, series: random(), tokenValue: random(), date: new Date() };
    await this.#tokens.createNewToken(token);
    return [token.series, token.tokenValue];
  }

  protected async redeem(fields: string[], req: Request, res: Response): Promise<UserDetails | undefined> {
    const found = await this.#find(fields);
    if (!found) return undefined;
    const presented = fields[1]!;
    await this.#checkForTheft(found, presented);
    if (found.date.getTime() + this.validityMillis < Date.now()) return undefined;
    const user = await this.findUser(found.username);
    // Within the grace period the value stays, so that responses may arrive in any order.
    const current = user && (isInGrace(found) ? found : await this.#replace(found));
    if (!current) return undefined;
    this.writeFields(req, res, [current.series, current.tokenValue]);
    return user;
  }

  /** An old value beside the present one is a leftover in the same browser, and not a sign of theft. */
  protected override async chooseCookies(cookies: string[][]): Promise<string[][]> {
    const current: string[][] = [];
    for (const fields of cookies) {
      const token = await this.#find(fields);
      if (token && accepts(token, fields[1]!)) current.push(fields);
    }
    const isLeftover = (fields: string[]): boolean =>
      !current.includes(fields) && current.some(([series]) => series === fields[0]);
    return cookies.filter((fields) => !isLeftover(fields));
  }

  protected override async ownerOf(fields: string[]): Promise<string | undefined> {
    return (await this.#find(fields))?.username;
  }

  async #find(fields: string[]): Promise<PersistentRememberMeToken | undefined> {
    return fields.length === 2 ? this.#tokens.getTokenForSeries(fields[0]!) : undefined;
  }

  /** Of several requests one wins, and the others take its value. */
  async #replace(token: PersistentRememberMeToken): Promise<PersistentRememberMeToken | undefined> {
    const next = { ...token, tokenValue: `${random()}.${digest(token.tokenValue)}`, date: new Date() };
    if (await this.#tokens.updateToken(next, token.tokenValue)) return next;
    const winner = await this.#tokens.getTokenForSeries(token.series);
    if (winner) await this.#checkForTheft(winner, token.tokenValue);
    return winner;
  }

  async #checkForTheft(token: PersistentRememberMeToken, presented: string): Promise<void> {
    if (accepts(token, presented)) return;
    await this.#tokens.removeUserTokens(token.username);
    throw new CookieTheftException(token.username);
  }
}

function accepts(token: PersistentRememberMeToken, presented: string): boolean {
  if (sameSecret(presented, token.tokenValue)) return true;
  return isInGrace(token) && sameSecret(digest(presented), token.tokenValue.split('.')[1]!);
}

/** The clock of the process that wrote the date may be ahead of this one. */
function isInGrace({ tokenValue, date }: PersistentRememberMeToken): boolean {
  return tokenValue.includes('.') && Math.abs(Date.now() - date.getTime()) < GRACE_MILLIS;
}

function random(): string {
  return randomBytes(16).toString('base64');
}

function digest(value: string): string {
  return createHash('sha256').update(value).digest('base64url').slice(0, 22);
}
