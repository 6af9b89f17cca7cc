import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { GeneratedPage } from 'haricot/web';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import { SwitchUserAuthenticationToken } from '../../core/authentication/switch-user-authentication-token.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { SecurityContextHolder } from '../../core/context/security-context-holder.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { runFilter } from '../chain/run-filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { SecurityContextRepository } from '../context/security-context-repository.js';
import { expectResponse } from '../http/response-watch.js';
import { sendRedirect, withinApp } from '../http/responses.js';
import { Supervisors } from '../login/impersonation.js';
import type { AuthenticationFailureHandler } from '../login/login-handlers.js';
import { LoginRoutine } from '../login/login-routine.js';
import { joinEarlierSwitch } from '../login/repeatable-switch.js';
import { LogoutRoutine } from '../logout/logout-routine.js';
import { html } from '../pages/html.js';
import { sendPage } from '../pages/page.js';
import type { SessionLimit } from './session-limit.js';

/** Responds to a request whose session is no longer valid, or has been expired. */
export type SessionStrategy = (req: Request, res: Response) => Awaitable<unknown>;

/** Gives every request a session. */
export class ForceEagerSessionCreationFilter implements Filter {
  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const session = httpSessionOf(req);
    if (!session.exists) session.create();
    return chain();
  }
}

const EXPIRED = 'This session has ended, because of a login or a change elsewhere. Log in again.';

const sayExpired: SessionStrategy = (req, res) => {
  if (!GeneratedPage.isWantedBy(req)) return res.type('text').send(`${EXPIRED}\n`);
  const next = withinApp(req, req.method === 'GET' ? req.url : '/');
  const content = html`<p>${EXPIRED}</p>
    <a class="button" href="${next}">Continue</a>`;
  return sendPage(res, { title: 'You have been signed out', content });
};

/** Logs out a session that has been expired, as by a newer login of its user, and says so. Passes an impersonation to its supervisor. */
export class ConcurrentSessionFilter implements Filter {
  /** @internal */
  constructor(
    public expiredSessionStrategy: SessionStrategy = sayExpired,
    private readonly limit?: SessionLimit,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const mayRepeatSwitch =
      req.method === 'POST' &&
      (httpSessionOf(req).requestedIdIsInvalid || exchangeOf(req).csrfToken?.spent?.supervisor !== undefined) &&
      sharedObjectOf(req, Supervisors).size > 0;
    return mayRepeatSwitch ? this.#repeatSwitch(req, res, chain) : this.#check(req, res, chain);
  }

  async #repeatSwitch(req: Request, res: Response, chain: FilterChain): Promise<unknown> {
    const name = httpSessionOf(req).expired ? undefined : await joinEarlierSwitch(req);
    const login = name === undefined ? undefined : await sharedObjectOf(req, SecurityContextRepository).load(req);
    if (name === undefined || !login) return this.#check(req, res, chain);
    exchangeOf(req).context.authentication = login;
    const supervisor = sharedObjectOf(req, Supervisors).get(name);
    return supervisor?.onRepeatedSwitch ? supervisor.onRepeatedSwitch(req, res, login) : sendRedirect(req, res, '/');
  }

  #check(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    if (!httpSessionOf(req).expired) {
      void this.limit?.noteUse(req);
      const { context } = exchangeOf(req);
      const { authentication } = context;
      if (!(authentication instanceof SwitchUserAuthenticationToken)) return chain();
      // An impersonation that this app no longer supervises ends like an expired session.
      const supervisor = sharedObjectOf(req, Supervisors).get(authentication.supervisor);
      if (supervisor) return runFilter(supervisor, req, res, () => SecurityContextHolder.run(context, chain));
    }
    return sharedObjectOf(req, LogoutRoutine)
      .logOut(req, res)
      .then(() => httpSessionOf(req).invalidate())
      .then(() => expectResponse(req, res, 'expired session strategy', () => this.expiredSessionStrategy(req, res)));
  }
}

/** Gives a session to a user whom some filter recognised without one, and notices a session id that is stale. */
export class SessionManagementFilter implements Filter {
  /** @internal */
  constructor(
    private readonly repository: SecurityContextRepository,
    public failureHandler: AuthenticationFailureHandler,
    public invalidSessionStrategy: SessionStrategy | undefined,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const { transientLogin, context } = exchangeOf(req);
    if (transientLogin || context.authentication?.transient) return chain();
    return andThen(this.repository.load(req), (stored) => {
      if (stored) return chain();
      const { authentication } = context;
      if (authentication && isAuthenticated(authentication)) {
        const routine = sharedObjectOf(req, LoginRoutine);
        return routine.establish(req, res, authentication).then(chain, async (error: unknown) => {
          if (!(error instanceof AuthenticationException)) throw error;
          await routine.fail(req, res, error);
          return expectResponse(req, res, 'session failure handler', () => this.failureHandler(req, res, error));
        });
      }
      const isStale = this.invalidSessionStrategy && httpSessionOf(req).requestedIdIsInvalid;
      if (!isStale) return chain();
      return expectResponse(req, res, 'invalid session strategy', () => this.invalidSessionStrategy!(req, res));
    });
  }
}
