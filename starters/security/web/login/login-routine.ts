import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Logger } from 'haricot';
import { httpSessionOf, type HttpSession } from 'haricot/session';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  type AuthenticationException,
} from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import { InteractiveAuthenticationSuccessEvent } from '../../core/events/authentication-events.js';
import { exchangeOf } from '../chain/exchange.js';
import type { SecurityContextRepository } from '../context/security-context-repository.js';
import type { RememberMeServices } from '../remember-me/remember-me-services.js';
import { LOGIN_SEEN } from '../session/session-lifetime-filter.js';
import type { SessionPolicy } from '../session/session-policy.js';

export interface LoginRoutineParts {
  sessions: SessionPolicy;
  repository: SecurityContextRepository;
  rememberMe: RememberMeServices | undefined;
  events: ApplicationEventPublisher;
  logger: Logger;
}

/** What follows a check of credentials. Every login that outlasts its request ends here, so none can forget a step. */
export class LoginRoutine {
  constructor(private readonly parts: LoginRoutineParts) {}

  /** @throws SessionAuthenticationException if the user may not have another session */
  async logIn(req: Request, res: Response, authentication: Authentication): Promise<void> {
    const { repository, rememberMe, events } = this.parts;
    await this.establish(req, res, authentication);
    try {
      await this.remember(req, res, authentication);
      await events.publishEvent(new InteractiveAuthenticationSuccessEvent(authentication));
    } catch (error) {
      // The client is told that the login failed, so it must not hold.
      exchangeOf(req).context.authentication = undefined;
      await repository.save(req, res, undefined);
      if (mayGetCookie(req, authentication)) await rememberMe?.loginFail(req, res);
      throw error;
    }
  }

  /** Sets the remember-me cookie, if the chain has one and the user asked for it. */
  async remember(req: Request, res: Response, authentication: Authentication): Promise<void> {
    if (mayGetCookie(req, authentication)) await this.parts.rememberMe?.loginSuccess(req, res, authentication);
  }

  /** The session limit, a new session id, a new CSRF token, and the save. */
  async establish(req: Request, res: Response, authentication: Authentication): Promise<void> {
    if (!isAuthenticated(authentication)) throw new BadCredentialsException();
    const { sessions, repository } = this.parts;
    const exchange = exchangeOf(req);
    const enter = async (): Promise<void> => {
      const hadCsrfToken = exchange.csrfToken?.find() !== undefined;
      if (!sessions.stateless) await endEarlierLogin(httpSessionOf(req), authentication.name);
      await sessions.fixation?.(req, res, authentication);
      if (hadCsrfToken) exchange.csrfToken?.discard();
      await repository.save(req, res, authentication);
      // A store that fails must do so before the user counts as logged in.
      if (!sessions.stateless) await httpSessionOf(req).save();
    };
    await (sessions.limit ? sessions.limit.admit(req, authentication, enter) : enter());
    exchange.context.authentication = authentication;
  }

  /** What follows refused credentials. The login of an earlier request stays in its session. */
  async fail(req: Request, res: Response, failure: AuthenticationException): Promise<void> {
    exchangeOf(req).context.authentication = undefined;
    if (failure instanceof InternalAuthenticationServiceException) {
      this.parts.logger.error('A login could not be checked', failure.cause ?? failure);
    } else this.parts.logger.debug(`A login was refused: ${failure.name}`);
    if (!exchangeOf(req).rehearsal) await this.parts.rememberMe?.loginFail(req, res);
  }
}

/** A remembered user has their cookie already. */
function mayGetCookie(req: Request, authentication: Authentication): boolean {
  return !isRememberMe(authentication) && !exchangeOf(req).rehearsal;
}

/** Removes what an earlier login in this session must not pass on to the login of `name`. */
async function endEarlierLogin(session: HttpSession, name: string): Promise<void> {
  // The mark of an expired session outlasts a new id, and would end the new login at its first request.
  if (session.expired) {
    await session.invalidate();
    session.create();
  } else if (session.principalName !== undefined && session.principalName !== name) session.clearProperties();
  if (session.get(LOGIN_SEEN) !== undefined) session.remove(LOGIN_SEEN);
}
