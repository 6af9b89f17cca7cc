import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';

const BASE_PATH = Symbol.for('haricot.web.basePath');

type Carrier = IncomingMessage & { [BASE_PATH]?: string };

/**
 * The start of the browser's path that is missing from `req.baseUrl`, which is the context path or a trusted
 * proxy's `X-Forwarded-Prefix`. It is empty, or starts with one slash and does not end with one.
 *
 * @example
 * ```ts
 * res.redirect(`${basePathOf(req)}${req.baseUrl}/orders`);
 * ```
 */
export function basePathOf(req: IncomingMessage): string {
  return (req as Carrier)[BASE_PATH] ?? '';
}

/** Also puts the path before `req.originalUrl`, from which `express.static` and the saved request build their redirects. */
export function setBasePath(req: Request & Carrier, path: string): void {
  if (req[BASE_PATH] !== undefined) return;
  req[BASE_PATH] = path;
  const url = req.originalUrl || req.url;
  // Any other form of target must reach the firewall as it came.
  if (url.startsWith('/')) req.originalUrl = path + url;
}

/** The path without its final slash, or `undefined` if it could lead elsewhere or break out of a cookie or a page. */
export function parsePrefix(text: string): string | undefined {
  const path = text.replace(/\/$/, '');
  const isPlain = path.length <= 512 && /^(?:\/(?:[\w.~@:+=-]|%20|%[89a-f][\da-f])+)*$/i.test(path);
  return isPlain && !/\/\.\.?(?:\/|$)/.test(path) ? path : undefined;
}
