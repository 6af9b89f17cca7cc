import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Logger } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  type AuthenticationException,
} from '../../core/authentication/authentication-exceptions.js';
import { withoutPasswordHash, type Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import {
  refuseUnawaitedChecks,
  UnawaitedPasswordCheckException,
} from '../../core/authentication/unawaited-password-checks.js';
import { InteractiveAuthenticationSuccessEvent } from '../../core/events/authentication-events.js';
import { exchangeOf } from '../chain/exchange.js';
import type { SecurityContextRepository } from '../context/security-context-repository.js';
import { AbstractRememberMeServices } from '../remember-me/abstract-remember-me-services.js';
import type { RememberMeServices } from '../remember-me/remember-me-services.js';
import type { SessionPolicy } from '../session/session-policy.js';
import { noteLoginStart, revocationGuard } from './revocation-guard.js';
import { handOverSession, leaveSession } from './session-handover.js';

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

  /** Call it before credentials are checked, so that a revocation during the check refuses the login. */
  async begin(req: Request): Promise<void> {
    if (this.#isRevocable(req)) await noteLoginStart(req);
  }

  /**
   * Resolves to the login as the request sees it.
   *
   * @throws SessionAuthenticationException if the user may not have another session, or was revoked meanwhile
   */
  logIn(req: Request, res: Response, result: Authentication): Promise<Authentication> {
    return this.#complete(req, res, result, true);
  }

  /** Gives a session, and no cookie or event, to a user whom some filter has recognised. */
  async establish(req: Request, res: Response, result: Authentication): Promise<void> {
    await this.#complete(req, res, result, false);
  }

  /** Gives a remember-me cookie, and no session, to a user of HTTP Basic who asks for one. */
  async remember(req: Request, res: Response, authentication: Authentication): Promise<void> {
    const { rememberMe } = this.parts;
    if (!rememberMe || !mayGetCookie(req, authentication)) return;
    const cookies = res.getHeader('Set-Cookie');
    try {
      await rememberMe.loginSuccess(req, res, authentication);
      if (res.getHeader('Set-Cookie') !== cookies) await revocationGuard(req, authentication.name)();
    } catch (error) {
      await rememberMe.loginFail(req, res);
      throw error;
    }
  }

  /** What follows refused credentials. The login of an earlier request stays in its session. */
  async fail(req: Request, res: Response, failure: AuthenticationException): Promise<void> {
    const { logger, rememberMe } = this.parts;
    exchangeOf(req).context.authentication = undefined;
    if (failure instanceof UnawaitedPasswordCheckException) failure.logTo(logger);
    else if (failure instanceof InternalAuthenticationServiceException) {
      logger.error('A login could not be checked', failure.cause ?? failure);
    } else logger.debug(`A login was refused: ${failure.name}`);
    if (!exchangeOf(req).context.dryRun) await rememberMe?.loginFail(req, res);
  }

  /** Logs the fix for an un-awaited check as it is thrown, because a route that calls `req.login()` may swallow it. */
  readonly logAndRethrow = (error: unknown): never => {
    if (error instanceof UnawaitedPasswordCheckException) error.logTo(this.parts.logger);
    throw error;
  };

  async #complete(req: Request, res: Response, result: Authentication, interactive: boolean): Promise<Authentication> {
    if (!isAuthenticated(result)) throw new BadCredentialsException();
    await refuseUnawaitedChecks(exchangeOf(req).context).catch(this.logAndRethrow);
    const authentication = withoutPasswordHash(result);
    const rememberMe = interactive && mayGetCookie(req, authentication) ? this.parts.rememberMe : undefined;
    const refuseIfRevoked = this.#isRevocable(req) ? revocationGuard(req, authentication.name) : undefined;

    // Before, so that a revoked login evicts no session. And after, as a revocation may have just missed the new one.
    await refuseIfRevoked?.();
    const changedHands = await this.#enterSession(req, res, authentication);
    try {
      // The built-in services decide by the cookie itself.
      if (changedHands && !(rememberMe instanceof AbstractRememberMeServices)) await rememberMe?.loginFail(req, res);
      await rememberMe?.loginSuccess(req, res, authentication);
      await refuseIfRevoked?.();
      if (interactive) await this.parts.events.publishEvent(new InteractiveAuthenticationSuccessEvent(authentication));
    } catch (error) {
      // The client is told that the login failed, so it must not hold.
      await this.#leaveSession(req, res, authentication);
      await rememberMe?.loginFail(req, res);
      throw error;
    }
    return authentication;
  }

  /** The session limit, a new session id, a new CSRF token, and the save. Says whether another user had the session. */
  async #enterSession(req: Request, res: Response, authentication: Authentication): Promise<boolean> {
    const { sessions, repository } = this.parts;
    const exchange = exchangeOf(req);
    let changedHands = false;
    const enter = async (): Promise<void> => {
      const hadCsrfToken = exchange.csrfToken?.find() !== undefined;
      if (!sessions.stateless) {
        const current = await repository.load(req);
        changedHands = await handOverSession(httpSessionOf(req), authentication.name, current?.name);
      }
      await sessions.fixation?.(req, res, authentication);
      if (hadCsrfToken) exchange.csrfToken?.discard();
      await repository.save(req, res, authentication);
      // A store that fails must do so before the user counts as logged in.
      if (!sessions.stateless) await httpSessionOf(req).save();
    };
    await (sessions.limit ? sessions.limit.admit(req, authentication, enter) : enter());
    exchange.context.authentication = authentication;
    return changedHands;
  }

  async #leaveSession(req: Request, res: Response, { name }: Authentication): Promise<void> {
    exchangeOf(req).context.authentication = undefined;
    await this.parts.repository.save(req, res, undefined);
    if (!this.parts.sessions.stateless) leaveSession(httpSessionOf(req), name);
  }

  /** Whether the login leaves something behind for a revocation to end. */
  #isRevocable(req: Request): boolean {
    const { sessions, rememberMe } = this.parts;
    return (!sessions.stateless || rememberMe !== undefined) && !exchangeOf(req).context.dryRun;
  }
}

/** A remembered user has their cookie already. */
function mayGetCookie(req: Request, authentication: Authentication): boolean {
  return !isRememberMe(authentication) && !exchangeOf(req).context.dryRun;
}
