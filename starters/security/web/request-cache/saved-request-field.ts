import type { Request } from 'express';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { withinApp } from '../http/responses.js';
import { html, type HtmlValue } from '../pages/html.js';
import { HttpSessionRequestCache, RequestCache } from './request-cache.js';

/** The forms of the generated login page hold a copy of the saved request, which outlives the session. */
export const SAVED_REQUEST_FIELD = '_continue';

/** One slash, then printable ASCII. A browser reads `//host` and `/\host` as another site. */
const LOCAL_PATH = /^\/(?![/\\])[!-~]*$/;

export function savedRequestField(req: Request): HtmlValue {
  const saved = sessionCacheOf(req)?.getRequest(req);
  return saved !== undefined && html`<input type="hidden" name="${SAVED_REQUEST_FIELD}" value="${saved}" />`;
}

/** Saves the field's value again. The client chose it, so it must be a local path, and not that of a login page. */
export function restoreSavedRequest(req: Request, url: string, isLoginUrl: (url: string) => boolean): void {
  const root = withinApp(req, '/');
  const inApp = url.startsWith(root) ? url.slice(root.length - 1) : url;
  if (LOCAL_PATH.test(url) && !isLoginUrl(inApp)) sessionCacheOf(req)?.saveUrl(req, url);
}

/** Another kind of cache does not lose its content with the session, or has none. */
function sessionCacheOf(req: Request): HttpSessionRequestCache | undefined {
  const cache = sharedObjectOf(req, RequestCache);
  return cache instanceof HttpSessionRequestCache ? cache : undefined;
}
