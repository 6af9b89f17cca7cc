import type { Request, Response } from 'express';
import { httpSessionOf } from 'haricot/session';
import { readCookies, writeCookie, type CookieOptions } from '../http/cookies.js';
import { getParameter } from '../http/request-parameters.js';
import { SpaCsrfTokenRequestHandler } from './csrf-token-request-handler.js';

/** Where a client's CSRF token is kept, and under which names the client sends it back. */
export abstract class CsrfTokenRepository {
  abstract readonly headerName: string;
  abstract readonly parameterName: string;
  abstract loadToken(req: Request): string | undefined;
  /** Without a token, forgets the present one. */
  abstract saveToken(req: Request, res: Response, token: string | undefined): void;
}

/** The names under which a client sends the token. */
export interface CsrfTokenNames {
  headerName?: string;
  parameterName?: string;
}

/** Keeps the token in the session. This is the default. */
export class HttpSessionCsrfTokenRepository extends CsrfTokenRepository {
  readonly headerName: string;
  readonly parameterName: string;

  constructor({ headerName = 'X-CSRF-TOKEN', parameterName = '_csrf' }: CsrfTokenNames = {}) {
    super();
    this.headerName = headerName;
    this.parameterName = parameterName;
  }

  loadToken(req: Request): string | undefined {
    return httpSessionOf(req).get('csrf') as string | undefined;
  }

  saveToken(req: Request, _res: Response, token: string | undefined): void {
    httpSessionOf(req).set('csrf', token);
  }
}

/** The options of a `CookieCsrfTokenRepository`. */
export interface CookieCsrfTokenOptions extends CsrfTokenNames {
  cookieName?: string;
  cookie?: CookieOptions;
}

/** Keeps the token in the cookie `XSRF-TOKEN`, and needs no session. */
export class CookieCsrfTokenRepository extends CsrfTokenRepository {
  readonly headerName: string;
  readonly parameterName: string;
  readonly cookieName: string;
  readonly #cookie: CookieOptions;
  readonly #fields = new WeakMap<Request, string | undefined>();

  constructor(options: CookieCsrfTokenOptions = {}) {
    super();
    this.headerName = options.headerName ?? 'X-XSRF-TOKEN';
    this.parameterName = options.parameterName ?? '_csrf';
    this.cookieName = options.cookieName ?? 'XSRF-TOKEN';
    this.#cookie = { httpOnly: true, ...options.cookie };
  }

  /** With a cookie that a page's scripts can read, and send back in the header. */
  static withHttpOnlyFalse(options: CookieCsrfTokenOptions = {}): CookieCsrfTokenRepository {
    return new CookieCsrfTokenRepository({ ...options, cookie: { ...options.cookie, httpOnly: false } });
  }

  loadToken(req: Request): string | undefined {
    const tokens = this.#tokensOf(req);
    return (tokens.length > 1 ? this.#submittedAmong(req, tokens) : undefined) ?? tokens[0];
  }

  saveToken(req: Request, res: Response, token: string | undefined): void {
    writeCookie(req, res, this.cookieName, token, this.#cookie);
  }

  /** @internal Reads the submitted field if `loadToken`, which cannot wait, needs it to pick a cookie. Says whether it did. */
  async readField(req: Request): Promise<boolean> {
    if (req.get(this.headerName) !== undefined || this.#tokensOf(req).length < 2) return false;
    this.#fields.set(req, await getParameter(req, this.parameterName));
    return true;
  }

  /** The client chooses this text, and it goes into pages. */
  #tokensOf(req: Request): string[] {
    return readCookies(req, this.cookieName).filter((token) => /^[\w-]{1,256}$/.test(token));
  }

  /** Only the client knows which of several cookies is the live one. The filter still checks what it has sent. */
  #submittedAmong(req: Request, tokens: string[]): string | undefined {
    const submitted = req.get(this.headerName) ?? this.#fields.get(req);
    if (submitted === undefined) return undefined;
    const plainOrMasked = new SpaCsrfTokenRequestHandler();
    return tokens.find((token) => plainOrMasked.resolve(submitted, token) === token);
  }
}
