import type { Request, Response } from 'express';
import { httpSessionOf } from 'haricot/session';
import { exchangeOf } from '../chain/exchange.js';
import { MediaTypeRequestMatcher, XML_HTTP_REQUEST } from '../matchers/header-request-matchers.js';
import { findHandover } from '../server/handover.js';

/** Remembers which page a visitor asked for when they were sent to log in. */
export abstract class RequestCache {
  abstract saveRequest(req: Request, res: Response): void;
  /** The saved path, with its query and with the prefix under which the app is mounted. */
  abstract getRequest(req: Request): string | undefined;
  abstract removeRequest(req: Request, res: Response): void;
}

const ATTRIBUTE = 'savedRequest';
const LONGEST_URL = 4096;

/** Keeps the request in the session. This is the default. */
export class HttpSessionRequestCache extends RequestCache {
  /** @param isWorthSaving by default a GET that looks like a browser's navigation */
  constructor(private readonly isWorthSaving = (req: Request): boolean => req.method === 'GET' && isNavigation(req)) {
    super();
  }

  saveRequest(req: Request): void {
    if (isHandshake(req) || req.originalUrl.length > LONGEST_URL || !this.isWorthSaving(req)) return;
    httpSessionOf(req).set(ATTRIBUTE, req.originalUrl);
  }

  /** @internal */
  saveUrl(req: Request, url: string): void {
    if (url.length <= LONGEST_URL) httpSessionOf(req).set(ATTRIBUTE, url);
  }

  getRequest(req: Request): string | undefined {
    return httpSessionOf(req).get(ATTRIBUTE) as string | undefined;
  }

  removeRequest(req: Request): void {
    httpSessionOf(req).remove(ATTRIBUTE);
  }
}

/** Remembers nothing, so a login always ends at the default page. */
export class NullRequestCache extends RequestCache {
  saveRequest(): void {}

  getRequest(): undefined {}

  removeRequest(): void {}
}

function isHandshake(req: Request): boolean {
  return findHandover(req)?.isSocket === true || req.headers.upgrade?.toLowerCase() === 'websocket';
}

const BACKGROUND_TYPES = new MediaTypeRequestMatcher('application/json', 'multipart/form-data', 'text/event-stream');

/** A page that a person went to, and not an icon or a script's request. Only browsers send `Sec-Fetch-Mode`. */
export function isNavigation(req: Request): boolean {
  return (
    (req.headers['sec-fetch-mode'] ?? 'navigate') === 'navigate' &&
    !/^\/favicon\.[^/]*$/.test(exchangeOf(req).path) &&
    !XML_HTTP_REQUEST.matches(req) &&
    !BACKGROUND_TYPES.matches(req)
  );
}
