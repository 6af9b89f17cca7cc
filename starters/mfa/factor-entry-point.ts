import type { Request } from 'express';
import { HaricotError } from 'haricot';
import {
  BasicAuthenticationFilter,
  BearerTokenAuthenticationFilter,
  chainOf,
  DefaultLoginPageGeneratingFilter,
  sendRedirect,
  type Authentication,
  type AuthenticationEntryPoint,
  type SecurityFilterChain,
} from 'haricot/security';
import { sendError } from 'haricot/web';
import { FactorPages } from './enable-factors.js';
import { factorTimesOf } from './factors.js';
import { hasOwnCredentials } from './record-factors.js';

export type FactorReason = 'missing' | 'expired';

/** Sends a user to the page that proves a factor, and responds with a status where no page could help. */
export function factorEntryPoint(
  caller: Authentication,
  factor: string,
  reason: FactorReason,
): AuthenticationEntryPoint {
  return (req, res) => {
    const chain = chainOf(req);
    const pages = chain?.getSharedObject(FactorPages);
    if (!pages && !factorTimesOf(caller)) throw notEnabled(factor);
    const problem = `The factor ${factor} is ${reason}.`;
    if (!chain || caller.transient || hasOwnCredentials(req) || wantsStatus(req, chain)) {
      return sendError(req, res, 401, problem);
    }
    const page = pages?.pageOf(factor)?.replace(/#.*/, '');
    if (!page) return sendError(req, res, 403, `${problem} No login here proves it.`);
    const type = factor.slice('FACTOR_'.length).toLowerCase();
    const url = `${page}${page.includes('?') ? '&' : '?'}factor.type=${type}&factor.reason=${reason}`;
    if (req.url === url)
      return sendError(req, res, 403, `${problem} The page that proves it needs that factor itself.`);
    return sendRedirect(req, res, url);
  };
}

/** As in Spring, a chain that has only the generated page to offer redirects every client to it. */
function wantsStatus(req: Request, { filters }: SecurityFilterChain): boolean {
  if (!req.xhr && req.headers.accept?.includes('text/html')) return false;
  const has = (type: abstract new (...args: never[]) => object): boolean =>
    filters.some((each) => each instanceof type);
  return (
    has(BasicAuthenticationFilter) || has(BearerTokenAuthenticationFilter) || !has(DefaultLoginPageGeneratingFilter)
  );
}

function notEnabled(factor: string): HaricotError {
  return new HaricotError('FACTORS_NOT_ENABLED', `a rule demands ${factor}, but this chain does not record factors`, {
    action: 'Add @EnableMultiFactorAuthentication({ authorities: [] }), or call enableFactors(http) for this chain.',
  });
}
