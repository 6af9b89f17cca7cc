import { STATUS_CODES } from 'node:http';
import type { Request, Response } from 'express';
import { errorPage } from './error-page.js';
import { GeneratedPage } from './generated-page.js';

/** Negotiating a longer header costs more than any real client needs. */
const LONGEST_ACCEPT = 1024;

/** Responds with a status and a reason, as a page, JSON or plain text. The app's error handlers are not called. */
export function sendError(req: Request, res: Response, status: number, message?: string): void {
  const error = STATUS_CODES[status] ?? 'Error';
  res.statusCode = status;
  res.statusMessage = error;
  if (GeneratedPage.isWantedBy(req)) return void res.end(errorPage(status, message).prepare(res));
  const json =
    (req.headers.accept ?? '').length <= LONGEST_ACCEPT &&
    req.accepts('text/plain', 'application/json') === 'application/json';
  const body = json
    ? JSON.stringify({ status, error, message })
    : `${status} ${error}${message ? `: ${message}` : ''}\n`;
  res.setHeader('Content-Type', `${json ? 'application/json' : 'text/plain'}; charset=utf-8`);
  res.setHeader('Content-Length', Buffer.byteLength(body));
  res.end(body);
}
