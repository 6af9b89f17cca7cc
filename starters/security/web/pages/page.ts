import type { ServerResponse } from 'node:http';
import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { findExchange } from '../chain/exchange.js';
import { withinApp } from '../http/responses.js';
import { Html, markupOf, type HtmlValue } from './html.js';
import { PAGE_STYLE } from './page-style.js';

/** A page in the look of the login page. */
export interface Page {
  readonly title: string;
  readonly content: HtmlValue;
  /** Source code of modules, which the chain's content security policy then allows. Never put a user's text in one. */
  readonly scripts?: readonly string[];
}

/** What a page holds inline, which a content security policy has to allow. */
export interface InlineContent {
  readonly scripts: readonly string[];
  readonly hasImages: boolean;
}

const PADLOCK = `<svg class="mark" width="44" height="44" viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" aria-hidden="true"><rect x="4" y="10" width="16" height="11" rx="3"/><path d="M8 10V7a4 4 0 0 1 8 0v3M12 14.5v2"/></svg>`;

const inlineContent = new WeakMap<ServerResponse, InlineContent>();

/** `undefined` unless the response is a page from `sendPage`. */
export function inlineContentOf(res: ServerResponse): InlineContent | undefined {
  return inlineContent.get(res);
}

/** A form that posts `controls`, with the CSRF token, to a path of the app. */
export function postForm(req: Request, path: string, controls: HtmlValue): Html {
  const csrf = findExchange(req)?.csrfToken;
  const token = csrf
    ? `<input type="hidden" name="${markupOf(csrf.parameterName)}" value="${markupOf(csrf.token)}">\n`
    : '';
  const action = markupOf(withinApp(req, path));
  return new Html(`<form method="post" action="${action}">\n${token}${markupOf(controls)}\n</form>`);
}

/** Ends the response with a page in the common layout. It has no ETag, as a cached form would hold a stale CSRF token. */
export function sendPage(res: ServerResponse, page: Page): void {
  const scripts = (page.scripts ?? []).map(checkedScript);
  const content = markupOf(page.content);
  const body = layout(markupOf(page.title), content, scripts);
  inlineContent.set(res, { scripts, hasImages: content.includes('src="data:image/') });
  res.setHeader('Content-Type', 'text/html; charset=utf-8');
  res.setHeader('Content-Length', Buffer.byteLength(body));
  res.end(body);
}

/** A browser hashes a script after it has normalized the line ends. */
function checkedScript(source: string): string {
  if (!/<\/script|<!--/i.test(source)) return source.replace(/\r\n?/g, '\n');
  throw new HaricotError('INVALID_PAGE', 'a script of this page contains "</script" or "<!--"', {
    action: 'Give the source code without tags. In a string, write the "<" as \\x3C.',
  });
}

/** The empty icon keeps browsers from asking for /favicon.ico. */
function layout(title: string, content: string, scripts: readonly string[]): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${PAGE_STYLE}</style>
</head>
<body>
<main>
${PADLOCK}
<h1>${title}</h1>
${content}
</main>
${scripts.map((source) => `<script type="module">${source}</script>\n`).join('')}</body>
</html>
`;
}
