import { type ServerResponse, STATUS_CODES } from 'node:http';
import { errorPage } from '../error-page.js';
import { isErrorStatus } from '../finish-request.js';
import { GeneratedPage } from '../generated-page.js';

/** Headers that belong to the success that is being withdrawn. The others stay, security's among them. */
const WITHDRAWN = /^(content-(?!security-policy)|(location|refresh|set-cookie|etag|last-modified|transfer-encoding)$)/;

/**
 * Replaces a response whose commit failed. The app's error handlers are not called: the route believes that it has
 * responded, and may still be writing.
 */
export function failResponse(res: ServerResponse, error: unknown, end: (body: string) => void): void {
  if (res.headersSent) {
    res.destroy();
    return;
  }
  const { status: ownStatus, headers } = (error ?? {}) as { status?: unknown; headers?: Record<string, string> };
  const status = isErrorStatus(ownStatus) ? ownStatus : 500;
  const body = `${status} ${STATUS_CODES[status]}\n`;
  for (const name of res.getHeaderNames()) if (WITHDRAWN.test(name)) res.removeHeader(name);
  res.statusCode = status;
  res.statusMessage = STATUS_CODES[status] ?? '';
  for (const [name, value] of Object.entries(headers ?? {})) res.setHeader(name, value);
  res.setHeader('Cache-Control', 'no-store');
  if (GeneratedPage.isWantedBy(res.req)) return end(errorPage(status).prepare(res));
  res.setHeader('Content-Type', 'text/plain; charset=utf-8');
  res.setHeader('Content-Length', body.length);
  end(body);
}
