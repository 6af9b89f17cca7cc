import type { Request, Response } from 'express';
import {
  SessionAuthenticationException,
  type Authentication,
  type AuthenticationSuccessHandler,
  type Filter,
  type FilterChain,
  type RequestMatcher,
  type SwitchUserAuthenticationToken,
} from 'haricot/security';
import { sendError } from 'haricot/web';
import type { Impersonations } from './impersonations.js';

const SIGNED_OUT = 'The impersonation has ended, and you have been signed out.';
const RETURNED = 'The impersonation has ended, because one of the two accounts has changed. You are yourself again.';

/**
 * Sees each impersonated request, in every chain and before its rules, so that no rule can block the way back.
 * A request that finds the impersonation over is never passed on: it was not meant to run as the administrator.
 */
export class ImpersonationSupervisor implements Filter {
  constructor(
    private readonly impersonations: Impersonations,
    private readonly exit: RequestMatcher,
    private readonly startHandler: AuthenticationSuccessHandler,
    private readonly exitHandler: AuthenticationSuccessHandler,
  ) {}

  onRepeatedSwitch(req: Request, res: Response, login: Authentication): unknown {
    return login.impersonator ? this.startHandler(req, res, login) : this.exitHandler(req, res, login);
  }

  async doFilter(req: Request, res: Response, chain: FilterChain): Promise<unknown> {
    const login = req.authentication as SwitchUserAuthenticationToken;
    const admin = await this.impersonations.administratorOf(req, login);
    if (!admin) {
      await req.logout();
      return sendError(req, res, 401, SIGNED_OUT);
    }
    const isExit = this.exit.matches(req);
    if (!isExit && (await this.impersonations.isIntact(req, login, admin))) return chain();
    try {
      await this.impersonations.end(req, res, login, admin, isExit ? 'exit' : 'revoked');
    } catch (error) {
      if (!(error instanceof SessionAuthenticationException)) throw error;
      return sendError(req, res, 401, SIGNED_OUT);
    }
    return isExit ? this.exitHandler(req, res, admin) : sendError(req, res, 403, RETURNED);
  }
}
