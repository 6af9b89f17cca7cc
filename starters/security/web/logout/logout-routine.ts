import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { LogoutSuccessEvent } from '../../core/events/authentication-events.js';
import { exchangeOf } from '../chain/exchange.js';
import type { SecurityContextRepository } from '../context/security-context-repository.js';
import { publishEnd } from '../login/impersonation.js';
import type { RememberMeServices } from '../remember-me/remember-me-services.js';

/** Cleans up at a logout, or responds to it. There is no authentication if nobody was logged in. */
export type LogoutHandler = (
  req: Request,
  res: Response,
  authentication: Authentication | undefined,
) => Awaitable<unknown>;

export interface LogoutRoutineParts {
  handlers: readonly LogoutHandler[];
  invalidateHttpSession: boolean;
  clearAuthentication: boolean;
  repository: SecurityContextRepository;
  rememberMe: RememberMeServices | undefined;
  events: ApplicationEventPublisher;
}

/** The requests whose logout handlers are running. A handler may itself set `req.session = null`. */
const loggingOut = new WeakSet<Request>();

/** What every logout does: by the filter, `req.logout()` or `req.session = null`, or because a session has been expired. */
export class LogoutRoutine {
  constructor(private readonly parts: LogoutRoutineParts) {}

  /** Resolves to who was logged in. During an impersonation, it is the administrator who logs out. */
  async logOut(req: Request, res: Response): Promise<Authentication | undefined> {
    const { handlers, invalidateHttpSession, repository, rememberMe, events } = this.parts;
    const { context, csrfToken } = exchangeOf(req);
    const current = isAuthenticated(context.authentication) ? context.authentication : undefined;
    const authentication = current?.impersonator ?? current;
    loggingOut.add(req);
    try {
      if (!context.dryRun) await rememberMe?.logout(req, res, authentication);
      for (const handler of handlers) await handler(req, res, authentication);
    } finally {
      loggingOut.delete(req);
      // A handler that fails must not leave the user logged in.
      if (invalidateHttpSession || current?.impersonator) await httpSessionOf(req).invalidate();
      await repository.save(req, res, undefined);
      if (this.parts.clearAuthentication) forgetUser(req);
      csrfToken?.discard();
    }
    await publishEnd(events, current, 'logout');
    if (authentication) await events.publishEvent(new LogoutSuccessEvent(authentication));
    return authentication;
  }

  /**
   * The logout of `req.session = null`, which nobody awaits. Every step starts before this returns, so that none comes
   * too late to clear a cookie, or undoes a login that follows in the same request.
   */
  async logOutAtOnce(req: Request, res: Response): Promise<void> {
    const { handlers, repository, rememberMe, events } = this.parts;
    const { context, csrfToken } = exchangeOf(req);
    const current = context.authentication;
    if (loggingOut.has(req) || !current || !isAuthenticated(current)) return;
    const authentication = current.impersonator ?? current;
    const steps = [
      () => (context.dryRun ? undefined : rememberMe?.logout(req, res, authentication)),
      ...handlers.map((handler) => () => handler(req, res, authentication)),
      () => repository.save(req, res, undefined),
      () => csrfToken?.discard(),
    ];
    loggingOut.add(req);
    const started = steps.map((step) => new Promise((resolve) => resolve(step())));
    loggingOut.delete(req);
    forgetUser(req);
    await Promise.all(started);
    await publishEnd(events, current, 'logout');
    await events.publishEvent(new LogoutSuccessEvent(authentication));
  }
}

function forgetUser(req: Request): void {
  exchangeOf(req).context.authentication = undefined;
  // A value that the app assigned hides the accessor.
  if (Object.getOwnPropertyDescriptor(req, 'user')?.writable) delete req.user;
}
