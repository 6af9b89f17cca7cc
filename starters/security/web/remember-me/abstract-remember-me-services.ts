import type { Request, Response } from 'express';
import { HaricotError, type Awaitable, type Logger } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { RememberMeAuthenticationToken } from '../../core/authentication/trust.js';
import { accountRefusal, credentialsRefusal } from '../../core/users/account-status.js';
import { findUser, type UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { isSameUser, serviceOf } from '../../core/users/user-origin.js';
import { readCookie, readCookies, writeCookie, type CookieOptions } from '../http/cookies.js';
import { getParameter } from '../http/request-parameters.js';
import { decodeFields, encodeFields } from './cookie-fields.js';
import { CookieUsers, RememberMeServices } from './remember-me-services.js';

const TWO_WEEKS_IN_SECONDS = 14 * 24 * 60 * 60;

/** The options of both kinds of remember-me cookie. */
export interface RememberMeOptions {
  /** The field of the login that asks for the cookie; `remember-me` by default. */
  parameter?: string;
  /** Sets the cookie whether or not the login asks for it. */
  alwaysRemember?: boolean;
  /** Two weeks by default. If negative, the cookie also ends when the browser closes. */
  tokenValiditySeconds?: number;
  /** `remember-me` by default. */
  cookieName?: string;
  cookieDomain?: string;
  /** By default the cookie is `Secure` if the session cookie is. */
  useSecureCookie?: boolean;
}

/** Handles the cookie and checks the account. A subclass says what the cookie's fields are. */
export abstract class AbstractRememberMeServices extends RememberMeServices {
  readonly parameter: string;
  /** @internal Is told why a cookie was withheld. */
  logger: Logger | undefined;
  protected readonly validityMillis: number;
  readonly #users: UserDetailsService;
  readonly #alwaysRemember: boolean;
  readonly #cookieName: string;
  readonly #cookie: CookieOptions;
  #hasWarned = false;

  constructor(users: UserDetailsService, options: RememberMeOptions) {
    super();
    checkOptions(options);
    const { tokenValiditySeconds: seconds = TWO_WEEKS_IN_SECONDS } = options;
    this.parameter = options.parameter ?? 'remember-me';
    this.validityMillis = 1000 * (seconds < 0 ? TWO_WEEKS_IN_SECONDS : seconds);
    this.#users = users;
    this.#alwaysRemember = options.alwaysRemember ?? false;
    this.#cookieName = options.cookieName ?? 'remember-me';
    this.#cookie = {
      httpOnly: true,
      domain: options.cookieDomain,
      secure: options.useSecureCookie,
      maxAge: seconds < 0 ? undefined : seconds,
    };
  }

  autoLogin(req: Request, res: Response): Awaitable<Authentication | undefined> {
    const cookies = this.readAllFields(req);
    return cookies.length > 0 ? this.#recall(req, res, cookies) : undefined;
  }

  async loginSuccess(req: Request, res: Response, authentication: Authentication): Promise<void> {
    const isGranted =
      (this.#alwaysRemember || (await this.#isRequested(req))) && (await this.#loadsUserOf(authentication));
    const fields = isGranted ? await this.issue(authentication.name) : undefined;
    // Another user's cookie would bring that user back when this session ends.
    if (fields || (await this.#hasCookieOfAnother(req, authentication.name))) this.writeFields(req, res, fields);
  }

  /** @internal */
  hasCookie(req: Request): boolean {
    return readCookie(req, this.#cookieName) !== undefined;
  }

  loginFail(req: Request, res: Response): void {
    this.writeFields(req, res, undefined);
  }

  logout(req: Request, res: Response, _authentication: Authentication | undefined): Awaitable<void> {
    this.writeFields(req, res, undefined);
  }

  /** The fields of a new cookie, if this user can have one. */
  protected abstract issue(username: string): Promise<string[] | undefined>;

  /** The user whom these fields prove, if they prove one. */
  protected abstract redeem(fields: string[], req: Request, res: Response): Promise<UserDetails | undefined>;

  /** Whose cookie this is, so that another user's login clears it. As in Spring, a signed cookie is left alone. */
  protected ownerOf(_fields: string[]): Awaitable<string | undefined> {
    return undefined;
  }

  /** Chooses which of several cookies are redeemed, in order, until one proves a user. */
  protected chooseCookies(cookies: string[][]): Awaitable<string[][]> {
    return cookies;
  }

  /** Any other error is passed on, so that a user store that is down costs nobody their cookie. */
  protected findUser(username: string): Promise<UserDetails | undefined> {
    return findUser(this.#users, username);
  }

  protected readFields(req: Request): string[] | undefined {
    const value = readCookie(req, this.#cookieName);
    return value === undefined ? undefined : decodeFields(value);
  }

  /** The fields of each cookie of the name, as a dead one may come before the live one. */
  protected readAllFields(req: Request): string[][] {
    const first = this.readFields(req);
    return first ? [first, ...readCookies(req, this.#cookieName).slice(1).map(decodeFields)] : [];
  }

  protected writeFields(req: Request, res: Response, fields: readonly string[] | undefined): void {
    writeCookie(req, res, this.#cookieName, fields && encodeFields(fields), this.#cookie);
  }

  /** @internal Takes a cookie with these fields out of the headers that are about to be written. */
  protected withdrawFields(res: Response, fields: readonly string[]): void {
    const start = `${this.#cookieName}=${encodeFields(fields)};`;
    const lines = [res.getHeader('Set-Cookie') ?? []].flat().map(String);
    res.setHeader(
      'Set-Cookie',
      lines.filter((line) => !line.startsWith(start)),
    );
  }

  async #recall(req: Request, res: Response, cookies: string[][]): Promise<Authentication | undefined> {
    for (const fields of cookies.length > 1 ? await this.chooseCookies(cookies) : cookies) {
      const user = await this.redeem(fields, req, res);
      if (user && !accountRefusal(user) && !credentialsRefusal(user)) {
        return new RememberMeAuthenticationToken(user, user.authorities);
      }
    }
    this.writeFields(req, res, undefined);
    return undefined;
  }

  async #hasCookieOfAnother(req: Request, name: string): Promise<boolean> {
    for (const fields of this.readAllFields(req)) {
      const owner = await this.ownerOf(fields);
      if (owner !== undefined && owner !== name) return true;
    }
    return false;
  }

  /** A cookie holds only a name, so one for a user from another source would log in the local user of that name. */
  async #loadsUserOf({ name, principal }: Authentication): Promise<boolean> {
    if (typeof principal === 'object' && principal !== null && (principal as UserDetails).username === name) {
      if (serviceOf(principal) === (this.#users instanceof CookieUsers ? this.#users.service : this.#users))
        return true;
      const user = await this.findUser(name);
      if (user && isSameUser(principal, user)) return true;
    }
    if (!this.#hasWarned) {
      this.logger?.warn(
        `No remember-me cookie was issued to ${JSON.stringify(name)}: the login did not come from the UserDetailsService ` +
          'that loads remembered users, so the cookie could log in someone else of that name. Use what its ' +
          'loadUserByUsername() returns as the principal, or name the right service in ' +
          'rememberMe((remember) => remember.userDetailsService(users)). This is logged once.',
      );
    }
    this.#hasWarned = true;
    return false;
  }

  async #isRequested(req: Request): Promise<boolean> {
    try {
      return /^(true|on|yes|1)$/i.test((await getParameter(req, this.parameter)) ?? '');
    } catch (error) {
      // With HTTP Basic any request is a login, and a body too long to search is the route's to judge.
      if ((error as { status?: number }).status === 413) return false;
      throw error;
    }
  }
}

function checkOptions({ tokenValiditySeconds: seconds, cookieName, cookieDomain, parameter }: RememberMeOptions): void {
  if (seconds !== undefined && (seconds === 0 || seconds !== (seconds | 0))) {
    throw invalidRememberMe(
      `${String(seconds)} is not a valid lifetime for a remember-me cookie`,
      'Give a whole number of seconds from 1 to 2147483647, or -1 for a cookie that ends with the browser.',
    );
  }
  if (cookieName !== undefined && !/^[\w!#$%&'*+.^`|~-]+$/.test(cookieName)) {
    throw invalidRememberMe(
      `${JSON.stringify(cookieName)} is not a valid name for a cookie`,
      'Use letters, digits, - and _.',
    );
  }
  if (cookieDomain !== undefined && !/^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i.test(cookieDomain)) {
    throw invalidRememberMe(
      `${JSON.stringify(cookieDomain)} is not a domain`,
      'Give a host name with no scheme or port.',
    );
  }
  if (parameter === '') throw invalidRememberMe('the remember-me parameter is empty', "Name the login form's box.");
}

export function invalidRememberMe(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_REMEMBER_ME', description, { action });
}
