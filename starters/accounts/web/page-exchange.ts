import { STATUS_CODES } from 'node:http';
import type { Request, Response } from 'express';
import {
  chainOf,
  CsrfFilter,
  Html,
  LoginThrottledError,
  SecurityContextHolder,
  sendPage,
  sendRedirect,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { normalizeAddress } from '../address.js';
import type { AccountViewModel, View } from './account-views.js';
import { type FormFields, FormProblem, queryOf, readFields } from './form-fields.js';
import { type Notice, NOTICES } from './paths.js';

/** Enough to give back any address that was mistyped. */
const MAX_ECHO_LENGTH = 320;

/** What is the same on all pages of a chain. */
export type Site = Pick<AccountViewModel, 'loginPage' | 'passwordHint'>;

/** One request to an account page. It responds with a page or a redirect to a browser, and with JSON to a script. */
export class PageExchange {
  /** During a trace, check as usual, but send, spend and store nothing. */
  readonly dryRun = SecurityContextHolder.context.dryRun;
  /** Empty until `submit` has read them. */
  fields: FormFields = { email: '', password: '', token: '', session: '' };
  readonly #wantsJson: boolean;

  constructor(
    readonly req: Request,
    readonly res: Response,
    readonly site: Site,
  ) {
    this.#wantsJson = req.xhr || !!req.is(['json', '+json']) || req.accepts(['html', 'json']) === 'json';
    // A link's URL and page hold its token, so keep them out of caches and of the next request's Referer.
    res.setHeader('Cache-Control', 'no-store');
    res.setHeader('Referrer-Policy', 'strict-origin');
  }

  /** The field `email`, normalized. */
  email(): string {
    const email = normalizeAddress(this.fields.email);
    if (!email) throw new FormProblem('Enter an e-mail address, such as ada@example.com.', 'email');
    return email;
  }

  /** Runs one action for a key at a time, in all processes that share the sessions. */
  async exclusively<T>(key: string, action: () => Promise<T>): Promise<T> {
    return httpSessionOf(this.req).store.withPrincipalLock(`accounts ${key}`, action);
  }

  /** Sends a view, or `data` with the CSRF token. */
  async show(view: (model: AccountViewModel) => View, data: object = {}): Promise<void> {
    const { req, res } = this;
    if (this.#wantsJson) {
      const hasCsrf = chainOf(req)?.filters.some((filter) => filter instanceof CsrfFilter);
      return void res.json({ ...data, csrfToken: hasCsrf ? req.csrfToken() : undefined });
    }
    const flag = [...queryOf(req).keys()].find((key) => Object.hasOwn(NOTICES, key)) as Notice | undefined;
    await this.#render(view, { notice: flag && NOTICES[flag] });
  }

  /** Reads the fields and runs `action`. If that finds a problem with them, the view is shown again with it. */
  async submit(view: (model: AccountViewModel) => View, action: () => Promise<void>): Promise<void> {
    try {
      this.fields = await readFields(this.req);
      await action();
    } catch (error) {
      if (error instanceof FormProblem) return this.reject(view, error);
      if (!(error instanceof LoginThrottledError)) throw error;
      this.res.setHeader('Retry-After', error.retryAfterSeconds);
      const minutes = Math.ceil(error.retryAfterSeconds / 60);
      const message = `Too many requests. Try again in ${minutes} minute${minutes === 1 ? '' : 's'}.`;
      await this.reject(view, new FormProblem(message, undefined, 429));
    }
  }

  async reject(view: (model: AccountViewModel) => View, { status, message, field }: FormProblem): Promise<void> {
    this.res.status(status);
    if (this.#wantsJson) return void this.res.json({ status, error: STATUS_CODES[status], message, field });
    await this.#render(view, { problem: { message, field } });
  }

  /** Reports success, and sends a browser on to a page that shows the notice. */
  finish(notice: Notice, path = this.site.loginPage): void {
    if (this.#wantsJson) return void this.res.json({ result: notice, message: NOTICES[notice] });
    sendRedirect(this.req, this.res, path.replace(/(?=#)|$/, `${path.includes('?') ? '&' : '?'}${notice}`));
  }

  async #render(view: (model: AccountViewModel) => View, message: Partial<AccountViewModel>): Promise<void> {
    const email = this.fields.email.slice(0, MAX_ECHO_LENGTH);
    const page = await view({ email, ...this.site, ...message });
    if (page instanceof Html) this.res.type('html').end(page.markup);
    else sendPage(this.res, page);
  }
}
