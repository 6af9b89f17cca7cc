import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Logger } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  type AuthenticationException,
} from '../../core/authentication/authentication-exceptions.js';
import { Authentication, withoutPasswordHash } from '../../core/authentication/authentication.js';
import { JwtAuthenticationToken } from '../../core/authentication/jwt-authentication-token.js';
import { isAuthenticated, isRememberMe } from '../../core/authentication/trust.js';
import {
  refuseUnawaitedChecks,
  UnawaitedPasswordCheckException,
} from '../../core/authentication/unawaited-password-checks.js';
import { InteractiveAuthenticationSuccessEvent } from '../../core/events/authentication-events.js';
import { exchangeOf, type Exchange } from '../chain/exchange.js';
import type { SecurityContextRepository } from '../context/security-context-repository.js';
import { AbstractRememberMeServices } from '../remember-me/abstract-remember-me-services.js';
import type { RememberMeServices } from '../remember-me/remember-me-services.js';
import type { SessionPolicy } from '../session/session-policy.js';
import { publishEnd, refuseEscape } from './impersonation.js';
import { FactorRequiredException, keepPendingLogin, type LoginStep } from './login-step.js';
import { noteLoginTime } from './login-time.js';
import { refuseOtherUsersToken, RepeatableLogin } from './repeatable-login.js';
import { noteLoginStart, revocationGuard, sequenceAtLoginStart } from './revocation-guard.js';
import { handOverSession, leaveSession } from './session-handover.js';

export interface LoginRoutineParts {
  sessions: SessionPolicy;
  repository: SecurityContextRepository;
  rememberMe: RememberMeServices | undefined;
  steps: readonly LoginStep[];
  events: ApplicationEventPublisher;
  logger: Logger;
}

/** The login of each request that has passed the login steps, which must not see it twice. */
const reviewed = new WeakMap<Exchange, Authentication>();

/** What follows a check of credentials. Every login ends here, so none can forget a step. */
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
  async logIn(
    req: Request,
    res: Response,
    result: Authentication,
    repository = this.parts.repository,
  ): Promise<Authentication> {
    const authentication = await this.review(req, res, result);
    // An app may trade a bearer token for a session, by passing the token's login to req.login().
    if (!authentication.transient || authentication instanceof JwtAuthenticationToken) {
      return this.#complete(req, res, authentication, repository, true);
    }
    await this.parts.events.publishEvent(new InteractiveAuthenticationSuccessEvent(authentication));
    return this.#enterRequest(req, authentication, true);
  }

  /** Logs in for this request. Session management may then add a session, as it does for HTTP Basic. */
  async logInPerRequest(req: Request, res: Response, result: Authentication): Promise<Authentication> {
    const authentication = await this.#runSteps(req, res, result, true);
    return this.#enterRequest(req, authentication, authentication.transient);
  }

  /** Logs in for this request, and never for longer, whatever the class of the token. */
  async logInTransiently(req: Request, res: Response, result: Authentication): Promise<Authentication> {
    return this.#enterRequest(req, await this.#runSteps(req, res, result, true), true);
  }

  /** Runs the login steps. If one asks for a further factor, the login waits in the session, as amended so far. */
  async review(req: Request, res: Response, result: Authentication): Promise<Authentication> {
    const exchange = exchangeOf(req);
    if (!isAuthenticated(result)) throw new BadCredentialsException();
    await refuseUnawaitedChecks(exchange.context).catch(this.logAndRethrow);
    refuseEscape(exchange.context.authentication, result);
    if (reviewed.get(exchange) === result) return result;
    const accepted = withoutPasswordHash(result);
    let waiting = accepted;
    try {
      const authentication = await this.#runSteps(req, res, accepted, false, (amended) => (waiting = amended));
      if (this.parts.steps.length > 0) reviewed.set(exchange, authentication);
      return authentication;
    } catch (error) {
      const canWait = !this.parts.sessions.stateless && !isRememberMe(accepted) && !exchange.context.dryRun;
      if (error instanceof FactorRequiredException && canWait) await this.#awaitFactor(req, waiting);
      throw error;
    }
  }

  /** Gives a session, and no cookie or event, to a user whom some filter has recognised. */
  async establish(req: Request, res: Response, result: Authentication): Promise<void> {
    await this.#complete(req, res, await this.review(req, res, result), this.parts.repository, false);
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

  async #runSteps(
    req: Request,
    res: Response,
    authentication: Authentication,
    perRequest: boolean,
    onAmended?: (authentication: Authentication) => void,
  ): Promise<Authentication> {
    const { context, checked: latest } = exchangeOf(req);
    const current = context.authentication;
    // The factors of an impersonation are the administrator's, and must not count for the impersonated user.
    const previous = isAuthenticated(current) ? (current?.impersonator ?? current) : undefined;
    for (const step of this.parts.steps) {
      const checked = latest?.name === authentication.name ? latest.token.withoutCredentials() : undefined;
      const amended = await step(authentication, { req, res, previous, checked, perRequest });
      if (amended === undefined) continue;
      // Anything else, such as `false`, may well be meant as a refusal.
      if (!(amended instanceof Authentication) || !isAuthenticated(amended)) {
        throw new InternalAuthenticationServiceException(
          'A login step must return an authenticated Authentication or nothing. To refuse, throw an AuthenticationException.',
        );
      }
      authentication = withoutPasswordHash(amended);
      onAmended?.(authentication);
    }
    refuseOtherUsersToken(req, authentication.name);
    return authentication;
  }

  #enterRequest(req: Request, authentication: Authentication, isTransient: boolean): Authentication {
    const exchange = exchangeOf(req);
    exchange.context.authentication = authentication;
    if (isTransient) exchange.transientLogin = true;
    if (this.parts.steps.length > 0) reviewed.set(exchange, exchange.context.authentication);
    return authentication;
  }

  async #complete(
    req: Request,
    res: Response,
    authentication: Authentication,
    repository: SecurityContextRepository,
    interactive: boolean,
  ): Promise<Authentication> {
    const rememberMe = interactive && mayGetCookie(req, authentication) ? this.parts.rememberMe : undefined;
    const refuseIfRevoked = this.#isRevocable(req) ? revocationGuard(req, authentication.name) : undefined;

    // Before, so that a revoked login evicts no session. And after, as a revocation may have just missed the new one.
    await refuseIfRevoked?.();
    // A remember-me cookie proves too little to take a session over.
    const isRepeatable = interactive && !this.parts.sessions.stateless && mayGetCookie(req, authentication);
    const repeatable = isRepeatable ? new RepeatableLogin(req, authentication.name, 'complete') : undefined;
    const changedHands = await this.#enterSession(req, res, authentication, repository, repeatable, interactive);
    try {
      // The built-in services decide by the cookie itself.
      if (changedHands && !(rememberMe instanceof AbstractRememberMeServices)) await rememberMe?.loginFail(req, res);
      await rememberMe?.loginSuccess(req, res, authentication);
      await refuseIfRevoked?.();
      if (interactive) await this.parts.events.publishEvent(new InteractiveAuthenticationSuccessEvent(authentication));
    } catch (error) {
      // The client is told that the login failed, so it must not hold.
      await this.#leaveSession(req, res, authentication, repository);
      await rememberMe?.loginFail(req, res);
      throw error;
    }
    return authentication;
  }

  /** The session limit, a new session id, a new CSRF token, and the save. Says whether another user had the session. */
  async #enterSession(
    req: Request,
    res: Response,
    authentication: Authentication,
    repository: SecurityContextRepository,
    repeatable: RepeatableLogin | undefined,
    interactive: boolean,
  ): Promise<boolean> {
    const { sessions } = this.parts;
    const { context, csrfToken } = exchangeOf(req);
    const session = httpSessionOf(req);
    const oldToken = csrfToken?.spent ? undefined : csrfToken?.loadStored();
    let changedHands = false;
    let hasLogin = false;
    const enter = async (): Promise<void> => {
      if (!sessions.stateless && !repeatable?.hasJoined) {
        const current = await repository.load(req);
        await publishEnd(this.parts.events, current, 'login');
        changedHands = await handOverSession(session, authentication.name, current);
        await sessions.fixation?.(req, res, authentication);
      }
      // A session that was joined may have a new token, which a page is showing already.
      if (repeatable?.hasJoined && csrfToken?.loadStored() !== oldToken) csrfToken?.reload();
      else if (oldToken !== undefined) csrfToken?.discard();
      await repository.save(req, res, authentication);
      hasLogin = true;
      if (!sessions.stateless) noteLoginTime(req, authentication, interactive);
      await repeatable?.note();
      // A store that fails must do so before the user counts as logged in.
      if (!sessions.stateless) await session.save();
    };
    const admit = async (): Promise<void> => {
      await repeatable?.begin();
      await (sessions.limit && !repeatable?.isAdmitted ? sessions.limit.admit(req, authentication, enter) : enter());
    };
    try {
      const needsLock = sessions.limit !== undefined || repeatable?.isRecognisable;
      await (needsLock ? session.store.withPrincipalLock(authentication.name, admit) : admit());
    } catch (error) {
      if (hasLogin) await this.#leaveSession(req, res, authentication, repository);
      throw error;
    }
    context.authentication = authentication;
    return changedHands;
  }

  async #awaitFactor(req: Request, authentication: Authentication): Promise<void> {
    refuseOtherUsersToken(req, authentication.name);
    const sequence = await sequenceAtLoginStart(req);
    const session = httpSessionOf(req);
    const repeatable = new RepeatableLogin(req, authentication.name, 'pending');
    await session.store.withPrincipalLock(authentication.name, async () => {
      await repeatable.begin();
      // Whoever planted the session's id must not inherit the first factor.
      if (!repeatable.hasJoined) await session.changeId();
      session.create();
      await repeatable.note();
      keepPendingLogin(req, authentication, sequence);
      await session.save();
    });
  }

  async #leaveSession(
    req: Request,
    res: Response,
    { name }: Authentication,
    repository: SecurityContextRepository,
  ): Promise<void> {
    exchangeOf(req).context.authentication = undefined;
    await repository.save(req, res, undefined);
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
