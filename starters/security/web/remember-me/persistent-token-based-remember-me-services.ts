import type { Request, Response } from 'express';
import { responseHooksOf } from 'haricot/web';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { UserCredentialStore } from '../../core/users/user-credential-store.js';
import type { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { AbstractRememberMeServices, type RememberMeOptions } from './abstract-remember-me-services.js';
import type { PersistentRememberMeToken, PersistentTokenRepository } from './persistent-token-repository.js';
import {
  accepts,
  cookieValue,
  digest,
  isConfirmed,
  isCurrent,
  isInGrace,
  randomValue,
  renewed,
} from './token-values.js';

/** Names a value that a response carried, without giving it away. */
export type TokenReceipt = [series: string, valueDigest: string];

/** A cookie came with a value that had been replaced, so two browsers have had it. */
export class CookieTheftException extends AuthenticationException {
  override name = 'CookieTheftException';

  constructor(readonly username: string) {
    super('A remember-me cookie was used by two browsers');
  }
}

/**
 * A cookie with a lasting series and a value that changes with use, so that a stolen copy is detected.
 *
 * A response can be lost, so the previous value stays good until a browser is known to have the new one. If it comes
 * back before then, it gets yet another value, and whoever did receive the first holds one that counts as theft.
 */
export class PersistentTokenBasedRememberMeServices extends AbstractRememberMeServices {
  readonly #tokens: PersistentTokenRepository;
  readonly #receipts = new WeakMap<Request, TokenReceipt>();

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

  /** @internal A token holds only a name, so it must not outlast the account that had that name. */
  credentialStore(): UserCredentialStore {
    const remove = async (username: string): Promise<void> => this.#tokens.removeUserTokens(username);
    return {
      title: 'Remembered browsers',
      deleteUser: remove,
      renameUser: (from, to) => remove(from).then(() => remove(to)),
      endLogins: remove,
      revokeAfterReset: remove,
    };
  }

  /** @internal The unconfirmed value that the response to this request carries, if any. */
  receiptOf(req: Request): TokenReceipt | undefined {
    return this.#receipts.get(req);
  }

  /** @internal Notes that a browser has received the value. */
  async confirm([series, valueDigest]: TokenReceipt): Promise<void> {
    const token = await this.#tokens.getTokenForSeries(series);
    if (token && digest(cookieValue(token)) === valueDigest) await this.#confirm(token);
  }

  protected async issue(username: string): Promise<string[]> {
    const token = { username, series: randomValue(), tokenValue: randomValue(), date: new Date() };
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
    const current = user && (isInGrace(found) ? found : await this.#replace(found, presented));
    if (!current) return undefined;
    if (isCurrent(current, presented)) await this.#confirm(current);
    else this.#receipts.set(req, [current.series, digest(cookieValue(current))]);
    this.#send(req, res, current);
    return user;
  }

  /** An old value beside the present one is a leftover in the same browser, and not a sign of theft. */
  protected override async chooseCookies(cookies: string[][]): Promise<string[][]> {
    const best = new Map<string, string[]>();
    for (const fields of cookies) {
      const token = await this.#find(fields);
      if (!token || !accepts(token, fields[1]!)) continue;
      if (isCurrent(token, fields[1]!) || !best.has(fields[0]!)) best.set(fields[0]!, fields);
    }
    return cookies.filter((fields) => (best.get(fields[0]!) ?? fields) === fields);
  }

  protected override async ownerOf(fields: string[]): Promise<string | undefined> {
    return (await this.#find(fields))?.username;
  }

  async #find(fields: string[]): Promise<PersistentRememberMeToken | undefined> {
    return fields.length === 2 ? this.#tokens.getTokenForSeries(fields[0]!) : undefined;
  }

  async #confirm(token: PersistentRememberMeToken): Promise<void> {
    if (!isConfirmed(token))
      await this.#tokens.updateToken({ ...token, tokenValue: cookieValue(token) }, token.tokenValue);
  }

  /** A slow response leaves its cookie out if the value has been replaced meanwhile, or it would overwrite the newer one. */
  #send(req: Request, res: Response, token: PersistentRememberMeToken): void {
    const fields = [token.series, cookieValue(token)];
    this.writeFields(req, res, fields);
    const hooks = responseHooksOf(res);
    const withdrawIfReplaced = async (): Promise<void> => {
      const stored = await this.#find(fields);
      if (stored && !isCurrent(stored, fields[1]!)) hooks.beforeHeaders(() => this.withdrawFields(res, fields));
    };
    hooks.holdUntilCommitted({
      // The route's response does not depend on the repository, so a failure to read it leaves the cookie in.
      commit: () => (hooks.headersWritten || isInGrace(token) ? undefined : withdrawIfReplaced().catch(() => {})),
      commitFailed() {},
    });
  }

  /** Of several requests one wins, and the others take its value. */
  async #replace(token: PersistentRememberMeToken, presented: string): Promise<PersistentRememberMeToken | undefined> {
    const next = renewed(token, presented);
    if (await this.#tokens.updateToken(next, token.tokenValue)) return next;
    const winner = await this.#tokens.getTokenForSeries(token.series);
    if (winner) await this.#checkForTheft(winner, presented);
    return winner;
  }

  async #checkForTheft(token: PersistentRememberMeToken, presented: string): Promise<void> {
    if (accepts(token, presented)) return;
    await this.#tokens.removeUserTokens(token.username);
    throw new CookieTheftException(token.username);
  }
}
