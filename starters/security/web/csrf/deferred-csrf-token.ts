import { randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import type { CsrfTokenRepository } from './csrf-token-repository.js';
import type { CsrfTokenRequestAttributeHandler } from './csrf-token-request-handler.js';
import type { SpentToken } from './spent-tokens.js';

/** The CSRF token with the names under which it is sent, which a template finds as `_csrf`. */
export interface CsrfToken {
  readonly token: string;
  readonly parameterName: string;
  readonly headerName: string;
}

/** A request's token. It is loaded, or generated, only when something asks, so a visitor without forms needs no session. */
export class DeferredCsrfToken implements CsrfToken {
  readonly parameterName: string;
  readonly headerName: string;
  /** What the request submitted, if that was the stored token, and the stored token itself. */
  submitted: string | undefined;
  verified: string | undefined;
  /** Set if the request was let through as the repeat of a login or logout. */
  spent: SpentToken | undefined;
  readonly #req: Request;
  readonly #res: Response;
  readonly #repository: CsrfTokenRepository;
  readonly #handler: CsrfTokenRequestAttributeHandler;
  #loaded = false;
  #saved = false;
  #stored: string | undefined;
  #exposed: string | undefined;

  constructor(req: Request, res: Response, repository: CsrfTokenRepository, handler: CsrfTokenRequestAttributeHandler) {
    this.parameterName = repository.parameterName;
    this.headerName = repository.headerName;
    this.#req = req;
    this.#res = res;
    this.#repository = repository;
    this.#handler = handler;
    if (handler.eager) this.ensure();
  }

  get token(): string {
    return (this.#exposed ??= this.#handler.expose(this.ensure()));
  }

  /** Handlebars and its like see own properties only, and a proxy is created several times faster than an own getter. */
  forTemplates(): CsrfToken {
    const fields = { token: '', parameterName: this.parameterName, headerName: this.headerName };
    return new Proxy(fields, { get: (_, key): unknown => (key === 'token' ? this.token : Reflect.get(fields, key)) });
  }

  /** The stored token, if the client has one. */
  find(): string | undefined {
    if (!this.#loaded) this.#stored = this.#repository.loadToken(this.#req);
    this.#loaded = true;
    return this.#stored;
  }

  /** Forgets what was loaded, so that the repository is asked again. What this request has saved or discarded stands. */
  reload(): void {
    if (this.#saved) return;
    this.#loaded = false;
    this.#exposed = undefined;
  }

  /** What the repository has. A cookie that this response is only now setting does not count. */
  loadStored(): string | undefined {
    return this.#repository.loadToken(this.#req);
  }

  /** The stored token, generated if there is none. */
  ensure(): string {
    return this.find() ?? this.#save(randomBytes(18).toString('base64url'));
  }

  /** Invalidates the current token, as a login or a logout must. */
  discard(): void {
    this.#loaded = true;
    this.#exposed = undefined;
    this.#save(undefined);
    if (this.#handler.eager) this.ensure();
  }

  #save<T extends string | undefined>(token: T): T {
    this.#repository.saveToken(this.#req, this.#res, token);
    this.#saved = true;
    this.#stored = token;
    return token;
  }
}
