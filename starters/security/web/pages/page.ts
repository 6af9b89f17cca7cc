import type { ServerResponse } from 'node:http';
import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { GeneratedPage } from 'haricot/web';
import { findExchange } from '../chain/exchange.js';
import { withinApp } from '../http/responses.js';
import { savedRequestField } from '../request-cache/saved-request-field.js';
import { Html, markupOf, type HtmlValue } from './html.js';

/** A page in the look of the login page. */
export interface Page {
  readonly title: string;
  readonly content: HtmlValue;
  /** Source code of modules, which the chain's content security policy then allows. Never put a user's text in one. */
  readonly scripts?: readonly string[];
}

const loginPageRequests = new WeakSet<Request>();

/** The forms that are rendered for this request will also hold the page to return to. */
export function markAsLoginPage(req: Request): void {
  loginPageRequests.add(req);
}

/** A form that posts `controls`, with the CSRF token, to a path of the app. */
export function postForm(req: Request, path: string, controls: HtmlValue): Html {
  const csrf = findExchange(req)?.csrfToken;
  const token = csrf
    ? `<input type="hidden" name="${markupOf(csrf.parameterName)}" value="${markupOf(csrf.token)}">\n`
    : '';
  const saved = loginPageRequests.has(req) ? markupOf(savedRequestField(req)) : '';
  const action = markupOf(withinApp(req, path));
  return new Html(`<form method="post" action="${action}">\n${token}${saved}${markupOf(controls)}\n</form>`);
}

/** Ends the response with a page in the common layout. It has no ETag, as a cached form would hold a stale CSRF token. */
export function sendPage(res: ServerResponse, page: Page): void {
  const scripts = (page.scripts ?? []).map(checkedScript);
  res.end(new GeneratedPage(markupOf(page.title), markupOf(page.content), scripts, 'padlock').prepare(res));
}

/** A browser hashes a script after it has normalized the line ends. */
function checkedScript(source: string): string {
  if (!/<\/script|<!--/i.test(source)) return source.replace(/\r\n?/g, '\n');
  throw new HaricotError('INVALID_PAGE', 'a script of this page contains "</script" or "<!--"', {
    action: 'Give the source code without tags. In a string, write the "<" as \\x3C.',
  });
}
