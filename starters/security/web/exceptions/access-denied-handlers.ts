import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { GeneratedPage, sendError } from 'haricot/web';
import type { AccessDeniedException } from '../../core/authorization/access-rules.js';
import { exchangeOf } from '../chain/exchange.js';
import { CsrfException } from '../csrf/csrf-filter.js';
import type { FunctionOrObject } from '../http/handlers.js';
import { forward } from '../http/responses.js';
import { refuseForm } from '../pages/form-retry.js';

/** Responds to a denied request that a login would not help; by default with 403. */
export type AccessDeniedHandler = (req: Request, res: Response, denial: AccessDeniedException) => Awaitable<unknown>;

/** The function, or an object with Spring's method `handle`. */
export type AccessDeniedHandlerLike = FunctionOrObject<AccessDeniedHandler, 'handle'>;

export const forbidden: AccessDeniedHandler = (req, res, denial) =>
  denial instanceof CsrfException && GeneratedPage.isWantedBy(req)
    ? refuseForm(req, res, denial.message)
    : sendError(req, res, 403, denial.message);

/** Sets 403, and lets the route of `url` write the page. */
export function accessDeniedPage(url: string): AccessDeniedHandler {
  return (req, res, denial) => {
    // After a forward, the denial may be this page's own, and another forward would loop.
    if (exchangeOf(req).forwarded) return forbidden(req, res, denial);
    res.status(403).locals.accessDeniedException = denial;
    forward(req, url);
  };
}
