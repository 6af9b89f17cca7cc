import type { OutgoingHttpHeaders } from 'node:http';
import type { Request, Response } from 'express';
import type { Logger } from 'haricot';
import { sendError } from './send-error.js';

/** What an error may say about its response, as in the http-errors package. */
interface HttpError {
  status?: unknown;
  statusCode?: unknown;
  headers?: unknown;
  expose?: unknown;
  message?: unknown;
}

/** These describe the body that the handler meant to send. All other headers stay, security's among them. */
const BODY_HEADERS = [
  'Content-Disposition',
  'Content-Encoding',
  'Content-Language',
  'Content-Range',
  'ETag',
  'Last-Modified',
  'Transfer-Encoding',
];

/** Responds to a request that nothing else handled: 404, or the error's own status, or 500. */
export function finishRequest(error: unknown, req: Request, res: Response, logger: Logger): void {
  if (!error) {
    if (!res.headersSent) sendError(req, res, 404);
    return;
  }
  const { status, statusCode, headers, expose, message } = error as HttpError;
  const ownStatus = [status, statusCode].find(isErrorStatus);
  const code = ownStatus ?? 500;
  // The query is left out, as it may hold a secret.
  if (code >= 500) logger.error(`${req.method} ${req.originalUrl.split('?', 1)[0]} failed`, error);

  if (res.headersSent) {
    // Only a broken connection can still tell the client that the body is incomplete.
    if (!res.writableEnded) res.destroy();
    return;
  }
  for (const name of BODY_HEADERS) res.removeHeader(name);
  if (ownStatus && typeof headers === 'object' && headers) copyHeaders(headers as OutgoingHttpHeaders, res, logger);
  sendError(req, res, code, code < 500 && expose === true && typeof message === 'string' ? message : undefined);
}

export function isErrorStatus(status: unknown): status is number {
  return typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600;
}

function copyHeaders(headers: OutgoingHttpHeaders, res: Response, logger: Logger): void {
  for (const [name, value] of Object.entries(headers)) {
    try {
      if (value !== undefined) res.setHeader(name, value);
    } catch {
      logger.warn(`An error's header ${JSON.stringify(name)} is not valid in HTTP, and was left out.`);
    }
  }
}
