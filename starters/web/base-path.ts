import type { IncomingMessage } from 'node:http';

const BASE_PATH = Symbol.for('haricot.web.basePath');

type Carrier = IncomingMessage & { [BASE_PATH]?: string };

/**
 * The start of the browser's path that is missing from `req.baseUrl`, such as a trusted proxy's `X-Forwarded-Prefix`.
 * It is empty, or starts with one slash and does not end with one.
 *
 * @example
 * res.redirect(`${basePathOf(req)}${req.baseUrl}/orders`);
 */
export function basePathOf(req: IncomingMessage): string {
  return (req as Carrier)[BASE_PATH] ?? '';
}

export function setBasePath(req: IncomingMessage, path: string): void {
  (req as Carrier)[BASE_PATH] = path;
}
