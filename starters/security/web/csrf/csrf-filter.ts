import { timingSafeEqual } from 'node:crypto';
import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { AccessDeniedException } from '../../core/authorization/access-rules.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import type { AccessDeniedHandler } from '../exceptions/access-denied-handlers.js';
import { getParameter } from '../http/request-parameters.js';
import { CookieCsrfTokenRepository, type CsrfTokenRepository } from './csrf-token-repository.js';
import type { CsrfTokenRequestAttributeHandler } from './csrf-token-request-handler.js';
import { DeferredCsrfToken, type CsrfToken } from './deferred-csrf-token.js';
import { isTrustedPollingPost } from './polling-post.js';
import { findRepeatedSubmission } from './repeated-submission.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Express's own point of extension
  namespace Express {
    interface Locals {
      /** The CSRF token, for templates. */
      _csrf?: CsrfToken;
    }
  }
}

/** A request that changes state came without the right CSRF token. */
export class CsrfException extends AccessDeniedException {
  override name = 'CsrfException';
}

/** The client has no token at all, as after its session has expired. */
export class MissingCsrfTokenException extends CsrfException {
  override name = 'MissingCsrfTokenException';
}

export interface CsrfFilterOptions {
  repository: CsrfTokenRepository;
  requestHandler: CsrfTokenRequestAttributeHandler;
  requiresProtection: (req: Request) => boolean;
  accessDeniedHandler: AccessDeniedHandler;
  logger: Logger;
}

/** Gives each request its CSRF token, and refuses one that changes state without it. */
export class CsrfFilter implements Filter {
  /** @internal */
  constructor(
    /** @internal */
    readonly options: CsrfFilterOptions,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const token = new DeferredCsrfToken(req, res, this.options.repository, this.options.requestHandler);
    const exchange = exchangeOf(req);
    exchange.csrfToken = token;
    res.locals._csrf = token.forTemplates();
    if (!this.options.requiresProtection(req)) return chain();
    exchange.trace?.({ kind: 'csrf', token });
    if (!exchange.handover || !isTrustedPollingPost(req, res)) return this.verify(req, res, token, chain);
    exchange.handover.checkCsrfToken = (toRoutes) => this.verify(req, res, token, toRoutes);
    return chain();
  }

  private async verify(req: Request, res: Response, token: DeferredCsrfToken, chain: FilterChain): Promise<unknown> {
    const { repository, requestHandler, accessDeniedHandler, logger } = this.options;
    if (repository instanceof CookieCsrfTokenRepository && (await repository.readField(req))) token.reload();
    const expected = token.find();
    const submitted = await submittedToken(req, token, expected !== undefined);
    if (submitted && expected && isEqual(requestHandler.resolve(submitted, expected), expected)) {
      token.submitted = submitted;
      token.verified = expected;
      return chain();
    }
    token.spent = submitted ? await findRepeatedSubmission(req, submitted) : undefined;
    if (token.spent) return chain();

    // Another site's form comes without the Lax cookies. New ones would replace the user's, and so log them out.
    if (req.headers['sec-fetch-site'] !== 'cross-site') token.ensure();
    const advice = `Load the page again, and send its token in the field ${token.parameterName} or the header ${token.headerName}.`;
    const exception = expected
      ? new CsrfException(`The CSRF token is ${submitted ? 'wrong' : 'missing'}. ${advice}`)
      : new MissingCsrfTokenException(`This client has no CSRF token, or its session has expired. ${advice}`);
    logger.debug(`${req.method} ${exchangeOf(req).path} was refused. ${exception.message}`);
    return accessDeniedHandler(req, res, exception);
  }
}

/** A client that has no token is told so, even if its body cannot be searched. */
async function submittedToken(req: Request, names: CsrfToken, isExpected: boolean): Promise<string | undefined> {
  try {
    return req.get(names.headerName) ?? (await getParameter(req, names.parameterName));
  } catch (error) {
    if (isExpected) throw error;
    return undefined;
  }
}

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);

export function changesState(req: Request): boolean {
  return !SAFE_METHODS.has(req.method);
}

function isEqual(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}
