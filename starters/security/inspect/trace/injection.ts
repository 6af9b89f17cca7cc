// What a traced request and a test's request are given from within the process.
import type { Request } from 'express';
import type { Authentication } from '../../core/authentication/authentication.js';
import { exchangeOf } from '../../web/chain/exchange.js';
import {
  HttpSessionSecurityContextRepository,
  SecurityContextRepository,
} from '../../web/context/security-context-repository.js';
import type { DeferredCsrfToken } from '../../web/csrf/deferred-csrf-token.js';

/** Leaves what an earlier login would have left. Call it as the request enters a chain. */
export function injectLogin(req: Request, caller: Authentication): void {
  const { chain, context } = exchangeOf(req);
  const repository = chain?.getSharedObject(SecurityContextRepository);
  if (repository instanceof HttpSessionSecurityContextRepository) repository.save(req, req.res!, caller);
  context.authentication = caller;
}

/** Adds a valid CSRF header, unless the request brings its own. Returns whether it did. Call it at the `csrf` step. */
export function injectCsrfToken(req: Request, token: DeferredCsrfToken): boolean {
  if (req.get(token.headerName) !== undefined) return false;
  req.headers[token.headerName.toLowerCase()] = token.token;
  return true;
}
