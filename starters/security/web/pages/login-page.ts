import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import { queryOf, withoutFactorQuery, withoutQuery } from '../chain/exchange.js';
import { BROWSER } from '../matchers/header-request-matchers.js';
import { throttledMessage } from '../throttling/failure-limit.js';
import { Html, markupOf, type HtmlValue } from './html.js';
import { lastAttempt } from './last-attempt.js';
import { markAsLoginPage, type Page } from './page.js';

/** A line at the top of the login page. */
export interface LoginPageMessage {
  readonly text: string;
  readonly isError?: boolean;
}

/** What a login mechanism, or an app, adds to the generated login page. */
export interface LoginPageSection {
  /** A form, or links. A section that renders nothing is left out. */
  render?(req: Request): Awaitable<HtmlValue>;
  /** Lower comes first. The password form has 0, and the default is 100. */
  readonly order?: number;
  /** Puts it below the ways to log in, with no "or" before it, as suits a link to sign up. */
  readonly footer?: boolean;
  /** The factor that it proves, such as `FACTOR_OTT`. At `/login?factor.type=ott` the other logins are left out. */
  readonly factor?: string;
  /** By flag: `{ sent: ... }` is shown at `/login?sent`. */
  readonly messages?: Readonly<Record<string, LoginPageMessage>>;
  /** What the password form calls the username, such as "E-mail address". The field keeps its name. */
  readonly usernameLabel?: string;
  /** Source code of a module that runs on the page. */
  readonly script?: string;
}

export const LOGIN_PAGE_URL = '/login';

/** The flags with which a person is sent back to a generated page. */
export const FORM_EXPIRED = 'form-expired';
export const THROTTLED = 'throttled';

/** One text for every cause, as "locked" would tell anyone that the account exists. */
const INVALID_CREDENTIALS: LoginPageMessage = { text: 'Invalid credentials', isError: true };
const EXPIRED: LoginPageMessage = { text: 'The form had expired. Please sign in again.', isError: true };
const SEPARATOR = '\n<p class="separator">or</p>\n';

/** The one generated login page of a chain, to which each of its logins adds a section. */
export class LoginPage {
  /** Whether a login of the chain has no page of its own. */
  isNeeded = false;
  readonly #sections: LoginPageSection[] = [];
  readonly #messagesByUrl = new Map<string, LoginPageMessage>();
  readonly #loginPaths = new Set<string>();

  add(section: LoginPageSection): void {
    this.#sections.push(section);
    this.#sections.sort((a, b) => (a.order ?? 100) - (b.order ?? 100));
    for (const [flag, message] of Object.entries(section.messages ?? {})) {
      this.#messagesByUrl.set(`${LOGIN_PAGE_URL}?${flag}`, message);
    }
  }

  get usernameLabel(): string {
    return this.#sections.find((section) => section.usernameLabel)?.usernameLabel ?? 'Username';
  }

  /** Serves the page at a failure URL too. A section's own message for that URL takes precedence. */
  addFailureUrl(url: string): void {
    if (!this.#messagesByUrl.has(url)) this.#messagesByUrl.set(url, INVALID_CREDENTIALS);
  }

  /** Notes where a login of the chain has its page, generated or not. */
  addLoginUrl(url: string): void {
    // The home page, and a page that its query selects, share their path with other pages.
    if (url !== '/' && !url.includes('?')) this.#loginPaths.add(pathOf(url.replace(/#.*/, '')).toLowerCase());
  }

  /** Whether this is a login page in any spelling that Express would route to it. A login never returns to one. */
  isLoginUrl(url: string): boolean {
    return this.#loginPaths.has(pathOf(url).toLowerCase());
  }

  serves(url: string): boolean {
    return withoutFactorQuery(url) === LOGIN_PAGE_URL || this.#messagesByUrl.has(url);
  }

  /** A browser also gets the page with a final slash or any query. To an API client those are paths like any other. */
  isRequestedBy(req: Request): boolean {
    const { url } = req;
    return (
      this.serves(url) || (url.startsWith(LOGIN_PAGE_URL) && pathOf(url) === LOGIN_PAGE_URL && BROWSER.matches(req))
    );
  }

  async render(req: Request): Promise<Page> {
    markAsLoginPage(req);
    const logins: string[] = [];
    const footers: string[] = [];
    const scripts: string[] = [];
    for (const section of this.#sectionsFor(req)) {
      const markup = markupOf(await section.render?.(req));
      if (markup) (section.footer ? footers : logins).push(markup);
      if (section.script && (markup || !section.render)) scripts.push(section.script);
    }
    const content =
      messageMarkup(this.messageFor(req)) +
      logins.map((markup) => `<section>${markup}</section>`).join(SEPARATOR) +
      (footers.length > 0 ? `\n<footer>${footers.join('\n')}</footer>` : '');
    return { title: 'Please sign in', content: new Html(content), scripts };
  }

  #sectionsFor(req: Request): readonly LoginPageSection[] {
    const types = new URLSearchParams(queryOf(req.url)).getAll('factor.type');
    const isAskedFor = ({ factor }: LoginPageSection): boolean =>
      types.some((type) => factor === `FACTOR_${type.toUpperCase()}`);
    if (!this.#sections.some(isAskedFor)) return this.#sections;
    return this.#sections.filter((section) => isAskedFor(section) || section.footer || !section.render);
  }

  /** The message of the whole URL, else of the first flag in its query that has one. */
  messageFor(req: Request): LoginPageMessage | undefined {
    const flags = queryOf(req.url).slice(1).split('&');
    const urls = [req.url, ...flags.map((flag) => `${LOGIN_PAGE_URL}?${flag}`)];
    const added = urls.map((url) => this.#messagesByUrl.get(url)).find(Boolean);
    if (added) return added;
    if (flags.includes(FORM_EXPIRED)) return EXPIRED;
    return flags.includes(THROTTLED) ? throttled(lastAttempt(req).retryAt) : undefined;
  }
}

function pathOf(url: string): string {
  return withoutQuery(url).replace(/\/$/, '');
}

function throttled(retryAt = 0): LoginPageMessage {
  const seconds = Math.ceil((retryAt - Date.now()) / 1000);
  return { text: seconds > 0 ? throttledMessage(seconds) : 'Too many failed logins. Try again later.', isError: true };
}

function messageMarkup(message: LoginPageMessage | undefined): string {
  if (!message) return '';
  return `<p id="message" role="${message.isError ? 'alert' : 'status'}">${markupOf(message.text)}</p>\n`;
}
