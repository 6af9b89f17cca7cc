import type { Request, Response } from 'express';
import { andThen, type Awaitable, type Logger } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { RememberMeAuthenticationToken } from '../../core/authentication/trust.js';
import { refuseUnawaitedChecks } from '../../core/authentication/unawaited-password-checks.js';
import type { AuthenticationEventPublisher } from '../../core/events/default-authentication-event-publisher.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { expectResponse } from '../http/response-watch.js';
import { webAuthenticationDetails } from '../login/authentication-details.js';
import type { AuthenticationSuccessHandler } from '../login/login-handlers.js';
import { LoginRoutine } from '../login/login-routine.js';
import { SessionPolicy } from '../session/session-policy.js';
import { AbstractRememberMeServices } from './abstract-remember-me-services.js';
import {
  CookieTheftException,
  PersistentTokenBasedRememberMeServices,
  type TokenReceipt,
} from './persistent-token-based-remember-me-services.js';
import type { RememberMeServices } from './remember-me-services.js';

/** The token that was sent along with the session's id. A request with that id proves that it arrived. */
const RECEIPT = 'rememberMeReceipt';

/** Logs in a visitor who has a remember-me cookie. If it is refused, the request goes on as anonymous. */
export class RememberMeAuthenticationFilter implements Filter {
  /** Responds in place of the route that was asked for. */
  successHandler: AuthenticationSuccessHandler | undefined;

  /** @internal */
  constructor(
    readonly rememberMeServices: RememberMeServices,
    private readonly events: AuthenticationEventPublisher,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const { context } = exchangeOf(req);
    if (context.dryRun) return chain();
    if (context.authentication) return andThen(this.#confirmReceipt(req), () => chain());
    return this.#logIn(req, res).then((authentication) =>
      authentication && this.successHandler
        ? expectResponse(req, res, 'remember-me success handler', () => this.successHandler!(req, res, authentication))
        : chain(),
    );
  }

  async #logIn(req: Request, res: Response): Promise<Authentication | undefined> {
    const routine = sharedObjectOf(req, LoginRoutine);
    const services = this.rememberMeServices;
    try {
      if (services instanceof AbstractRememberMeServices && services.hasCookie(req)) await routine.begin(req);
      const authentication = (await services.autoLogin(req, res))?.withoutCredentials();
      if (!authentication) return undefined;
      authentication.details ??= webAuthenticationDetails(req);
      await refuseUnawaitedChecks(exchangeOf(req).context);
      await this.events.publishAuthenticationSuccess(authentication);
      return await this.#keepingReceipt(req, () => routine.logIn(req, res, authentication));
    } catch (error) {
      if (!(error instanceof AuthenticationException)) throw error;
      await routine.fail(req, res, error);
      if (error instanceof CookieTheftException) await this.#reportTheft(req, error);
      return undefined;
    }
  }

  async #keepingReceipt<T>(req: Request, logIn: () => Promise<T>): Promise<T> {
    const receipt = this.#persistentServices(req)?.receiptOf(req);
    if (!receipt) return logIn();
    const session = httpSessionOf(req);
    const knownId = session.id;
    const result = await logIn();
    if (session.id !== undefined && session.id !== knownId) session.set(RECEIPT, receipt);
    return result;
  }

  #confirmReceipt(req: Request): Awaitable<void> {
    const services = this.#persistentServices(req);
    const receipt = services && (httpSessionOf(req).get(RECEIPT) as TokenReceipt | undefined);
    if (!receipt) return;
    return services.confirm(receipt).then(
      () => httpSessionOf(req).remove(RECEIPT),
      () => this.logger.warn('A remember-me token could not be updated. The next request of its session tries again.'),
    );
  }

  /** Nothing in a stateless chain, where each request presents the cookie itself. */
  #persistentServices(req: Request): PersistentTokenBasedRememberMeServices | undefined {
    const services = this.rememberMeServices;
    if (!(services instanceof PersistentTokenBasedRememberMeServices)) return undefined;
    return sharedObjectOf(req, SessionPolicy).stateless ? undefined : services;
  }

  #reportTheft(req: Request, theft: CookieTheftException): Awaitable<void> {
    this.logger.warn(`${theft.message}, so all tokens of ${JSON.stringify(theft.username)} have been removed.`);
    const attempt = new RememberMeAuthenticationToken(theft.username, []);
    attempt.authenticated = false;
    attempt.details = webAuthenticationDetails(req);
    return this.events.publishAuthenticationFailure(theft, attempt);
  }
}
