import type { IncomingMessage, ServerResponse } from 'node:http';
import { PAGE_STYLE } from './page-style.js';

const PADLOCK = '<rect x="4" y="10" width="16" height="11" rx="3"/><path d="M8 10V7a4 4 0 0 1 8 0v3M12 14.5v2"/>';
const NOTICE = '<circle cx="12" cy="12" r="9"/><path d="M12 7.5v5M12 16.5v.01"/>';

const pages = new WeakMap<ServerResponse, GeneratedPage>();

/** A page in the common layout of the starters. It lists what it holds inline, for a content security policy to allow. */
export class GeneratedPage {
  readonly style: string = PAGE_STYLE;

  /**
   * @param title markup, like `content`: neither is escaped here
   * @param scripts source code of modules
   */
  constructor(
    readonly title: string,
    readonly content: string,
    readonly scripts: readonly string[] = [],
    readonly icon: 'padlock' | 'notice' = 'notice',
  ) {}

  /** The page that a response sends, if it is a generated one. */
  static of(res: ServerResponse): GeneratedPage | undefined {
    return pages.get(res);
  }

  /**
   * Whether a browser will show the response to a person. Browsers send `Sec-Fetch-Mode` only over HTTPS and to
   * localhost. Elsewhere, `Upgrade-Insecure-Requests` tells their navigations from scripts and API clients.
   */
  static isWantedBy({ headers }: IncomingMessage): boolean {
    const mode = headers['sec-fetch-mode'];
    const isNavigation = mode === undefined ? headers['upgrade-insecure-requests'] === '1' : mode === 'navigate';
    return isNavigation && headers.accept?.includes('text/html') === true;
  }

  /** Sets the headers of the page, and returns the body to end the response with. */
  prepare(res: ServerResponse): string {
    const body = this.#layout();
    pages.set(res, this);
    res.setHeader('Content-Type', 'text/html; charset=utf-8');
    res.setHeader('Content-Length', Buffer.byteLength(body));
    return body;
  }

  /** The empty icon keeps browsers from asking for /favicon.ico. */
  #layout(): string {
    return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${this.title}</title>
<link rel="icon" href="data:,">
<style>${this.style}</style>
</head>
<body>
<main>
<svg class="mark" width="44" height="44" viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" aria-hidden="true">${this.icon === 'padlock' ? PADLOCK : NOTICE}</svg>
<h1>${this.title}</h1>
${this.content}
</main>
${this.scripts.map((source) => `<script type="module">${source}</script>\n`).join('')}</body>
</html>
`;
  }
}
