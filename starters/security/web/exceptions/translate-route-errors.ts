import type { ErrorRequestHandler } from 'express';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import { AccessDeniedException } from '../../core/authorization/access-rules.js';
import { findExchange } from '../chain/exchange.js';
import { reenterSecurity } from '../chain/reenter-security.js';
import { ExceptionTranslationFilter } from './exception-translation-filter.js';

/** These describe the response that a route had begun, and are wrong on a 401 or 403. */
const CONTENT_HEADERS = [
  'Cache-Control',
  'Content-Disposition',
  'Content-Encoding',
  'Content-Language',
  'Content-Length',
  'Content-Range',
  'Content-Type',
  'ETag',
  'Expires',
  'Last-Modified',
  'Pragma',
  'Transfer-Encoding',
];

/** Express hands a route's error on, and not back to the filters. This brings a security exception to the request's chain. */
export const translateRouteErrors: ErrorRequestHandler = async (error: unknown, req, res, next) => {
  const exchange = findExchange(req);
  const filter = exchange?.chain?.filters.find((each) => each instanceof ExceptionTranslationFilter);
  const isSecurityException = error instanceof AccessDeniedException || error instanceof AuthenticationException;
  if (!exchange || !filter || !isSecurityException || res.headersSent) return next(error);
  for (const name of CONTENT_HEADERS) if (res.hasHeader(name)) res.removeHeader(name);

  const leave = reenterSecurity(req, res, exchange, next);
  try {
    await filter.translate(req, res, error);
  } catch (failure) {
    leave(failure);
  }
};
