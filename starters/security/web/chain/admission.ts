import type { NextFunction, Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { withoutQuery, type Exchange } from './exchange.js';
import { reenterSecurity, urlBelowPrefix } from './reenter-security.js';

/** What happens to a request that middleware changes after the filters have let it through. */
export interface ChangeHandlers {
  /** Calls `admit` if the request may go on with its new method. */
  authorizeAgain(req: Request, res: Response, exchange: Exchange, admit: () => void): Awaitable<void>;
  reportRewrite(method: string, from: string, to: string): void;
}

/** The method and the path that the filters let through. It is compared with the request before each later handler. */
export class Admission {
  readonly #url: string;
  #lastUrl: string;

  constructor(
    private method: string,
    url: string,
    private readonly exchange: Exchange,
    private readonly handlers: ChangeHandlers,
  ) {
    this.#lastUrl = this.#url = url;
  }

  /** Calls `handle`, unless the request has a new method for which it is refused. */
  check(req: Request, res: Response, next: NextFunction, handle: () => void): void {
    if (this.exchange.forwarded) return handle();
    if (req.url !== this.#lastUrl) this.#checkUrl(req);
    if (req.method === this.method) handle();
    else void this.#authorizeAgain(req, res, next, handle);
  }

  /** A router changes `req.url` too, but moves what it takes off to `req.baseUrl`. */
  #checkUrl(req: Request): void {
    this.#lastUrl = req.url;
    const [from, to] = [withoutQuery(this.#url), withoutQuery(urlBelowPrefix(req, this.exchange))];
    if (to !== from && to !== `${from}/`) this.handlers.reportRewrite(req.method, from, to);
  }

  async #authorizeAgain(req: Request, res: Response, next: NextFunction, handle: () => void): Promise<void> {
    const { exchange } = this;
    const leave = reenterSecurity(req, res, exchange, (error?: unknown) =>
      error || exchange.forwarded ? next(error) : handle(),
    );
    normalizeMethod(req);
    // A filter may be a router itself, whose handlers must not start the check anew.
    exchange.admission = undefined;
    try {
      await this.handlers.authorizeAgain(req, res, exchange, () => {
        this.method = req.method;
        exchange.admission = this;
        leave();
      });
    } catch (error) {
      exchange.admission = this;
      leave(error ?? new Error('A security filter failed.'));
    }
  }
}

/** Express routes `delete` as it does `DELETE`, and middleware may set either. */
export function normalizeMethod(req: Request): void {
  req.method = String(req.method).toUpperCase();
}
