import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Awaitable } from 'haricot';
import {
  AccessDeniedException,
  AnonymousAuthenticationToken,
  AuthorizationDeniedEvent,
  getParameter,
  RememberMeAuthenticationToken,
  SecurityContextHolder,
  type AccessRule,
  type Authentication,
  type AuthenticationFailureHandler,
  type AuthenticationSuccessHandler,
  type Filter,
  type FilterChain,
  type RequestAuthorizationContext,
  type RequestMatcher,
  type SecurityContextRepository,
  type SelfDescription,
} from 'haricot/security';
import { isRefusal, type Impersonations } from './impersonations.js';

interface SwitchUserFilterParts {
  readonly start: RequestMatcher;
  readonly exit: RequestMatcher;
  readonly usernameParameter: string;
  /** The administrator must pass each. */
  readonly rules: readonly AccessRule<RequestAuthorizationContext>[];
  readonly impersonations: Impersonations;
  readonly repository: SecurityContextRepository;
  readonly events: ApplicationEventPublisher;
  readonly successHandler: AuthenticationSuccessHandler;
  readonly failureHandler: AuthenticationFailureHandler;
}

/** Starts an impersonation at `POST /login/impersonate`. It runs after the chain's own rules. */
export class SwitchUserFilter implements Filter {
  readonly #parts: SwitchUserFilterParts;

  /** @internal */
  constructor(parts: SwitchUserFilterParts) {
    this.#parts = parts;
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    if (this.#parts.start.matches(req)) return this.#switch(req, res);
    // The supervisor has taken this request if there is an impersonation to end.
    if (this.#parts.exit.matches(req)) throw new AccessDeniedException('Nobody is being impersonated');
    return chain();
  }

  describe(): SelfDescription {
    const { start, exit, rules, impersonations } = this.#parts;
    const { targets, additional } = impersonations.policy;
    return {
      endpoints: [start.description, exit.description],
      parts: [{ role: 'user service', object: targets, contract: 'UserDetailsService' }],
      settings: [
        `who may switch: ${rules.map(describeRule).join(' and ')}`,
        `a target may have: ${["the administrator's authorities", ...additional].join(', ')}`,
      ],
    };
  }

  async #switch(req: Request, res: Response): Promise<unknown> {
    const { impersonations, usernameParameter, events, successHandler, failureHandler } = this.#parts;
    const { policy } = impersonations;
    const caller = SecurityContextHolder.context.authentication ?? new AnonymousAuthenticationToken();
    const username = (await getParameter(req, usernameParameter))?.trim() ?? '';
    const report = (reason: string): Awaitable<void> =>
      events.publishEvent(new AuthorizationDeniedEvent(caller, `switch to ${username}`, reason));
    const deny = async (reason: string, denial?: Error): Promise<never> => {
      await report(reason);
      throw denial ?? new AccessDeniedException(reason);
    };

    if (caller.impersonator) return deny('End this impersonation before starting another');
    if (!(await this.#isSessionLogin(req, caller))) return deny('Impersonation needs a full login with a session');
    const reloadsAdmin = await policy.canReload(caller);
    const admin = reloadsAdmin ? await policy.reload(caller) : caller;
    if (!admin) return deny("The administrator's account can no longer log in");
    const context: RequestAuthorizationContext = {
      req,
      authorities: policy.reachable(admin.authorities),
      variables: {},
    };
    for (const rule of this.#parts.rules) {
      if ((await rule(admin, context)) === true) continue;
      return deny(describeRule(rule), context.denial ?? new AccessDeniedException());
    }

    let start;
    try {
      start = await impersonations.prepare(req, admin, username, reloadsAdmin);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await report(error.message);
      return failureHandler(req, res, error);
    }
    return successHandler(req, res, await start(res));
  }

  /** Whether the caller is the session's own login, and not a remembered user or credentials that came with the request. */
  async #isSessionLogin(req: Request, caller: Authentication): Promise<boolean> {
    if (!req.authentication || caller.transient || caller instanceof RememberMeAuthenticationToken) return false;
    if (SecurityContextHolder.context.dryRun) return true;
    const stored = await this.#parts.repository.load(req);
    return stored?.name === caller.name && stored.constructor === caller.constructor;
  }
}

function describeRule(rule: AccessRule<RequestAuthorizationContext>): string {
  return rule.description ?? 'a rule of the app';
}
