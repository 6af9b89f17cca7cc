import type { Request, Response } from 'express';
import {
  AbstractAuthenticationProcessingFilter,
  type Authentication,
  getParameter,
  type SelfDescription,
  sendRedirect,
} from 'haricot/security';
import { OneTimeTokenAuthenticationToken } from './one-time-token-authentication-provider.js';

/** Logs in with the parameter `token`. */
export class OneTimeTokenAuthenticationFilter extends AbstractAuthenticationProcessingFilter {
  /** Where a request without a token is sent. */
  loginPage = '/login';

  async attemptAuthentication(req: Request, res: Response): Promise<Authentication | undefined> {
    const credentials = (await getParameter(req, 'token'))?.trim();
    if (credentials) return this.authenticate(req, new OneTimeTokenAuthenticationToken({ credentials }));
    sendRedirect(req, res, this.loginPage);
    return undefined;
  }

  override describe(): SelfDescription {
    return { ...super.describe(), loginFields: { username: 'username', password: 'token' } };
  }
}
