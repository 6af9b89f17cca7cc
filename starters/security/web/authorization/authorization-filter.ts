import type { Request, Response } from 'express';
import { andThen, type ApplicationEventPublisher, type Awaitable, type Logger } from 'haricot';
import { AnonymousAuthenticationToken } from '../../core/authentication/trust.js';
import { AuthenticationCredentialsNotFoundException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import {
  AccessDeniedException,
  denyAll,
  describeRule,
  needsPrecondition,
  permitAll,
  type AccessRule,
} from '../../core/authorization/access-rules.js';
import { reachable, type RoleHierarchy } from '../../core/authorization/role-hierarchy.js';
import { AuthorizationDeniedEvent } from '../../core/events/authorization-denied-event.js';
import type { SelfDescription } from '../../core/self-description.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import type { SecurityFilterChain } from '../chain/security-filter-chain.js';
import { AuthorizationRule, type RequestAuthorizationContext } from './authorization-rule.js';
import { RuleIndex } from './rule-index.js';

/** The caller, where the anonymous filter is disabled. */
const NOBODY = Object.freeze(new AnonymousAuthenticationToken('', []));

/**
 * Asks the first rule that matches, and denies a request that none does.
 *
 * Express may route `/ADMIN/` to the handler of `/admin`, or to another. So every earlier rule that matches such a
 * spelling loosely must grant too, and no spelling gets a weaker decision than the plain one.
 */
export class AuthorizationFilter implements Filter {
  private readonly index: RuleIndex;

  /** @internal */
  constructor(
    readonly rules: readonly AuthorizationRule[],
    private readonly roleHierarchy: RoleHierarchy | undefined,
    private readonly events: ApplicationEventPublisher,
    private readonly logger: Logger,
    private readonly precondition?: AccessRule,
  ) {
    this.index = RuleIndex.of(rules);
  }

  describe(): SelfDescription {
    const first = this.precondition
      ? [`a logged-in user, except for permitAll: ${describeRule(this.precondition)}`]
      : [];
    return { settings: [...first, ...this.rules.map(({ description }) => description)] };
  }

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const exchange = exchangeOf(req);
    const { context, path, trace } = exchange;
    const caller = context.authentication ?? NOBODY;
    const authorities = reachable(caller.authorities, this.roleHierarchy);
    const candidates = this.index.candidates(path);

    const decideFrom = (first: number): Awaitable<void> => {
      for (let index = first; index < candidates.length; index++) {
        const rule = candidates[index]!;
        const match = rule.matcher.match(req);
        if (!match) continue;
        exchange.restricted ||= rule.access !== permitAll;
        const given: RequestAuthorizationContext = { req, authorities, variables: match.variables };
        const conclude = (decider: AuthorizationRule, result: boolean): Awaitable<void> => {
          trace?.({ kind: 'decision', rule: decider, granted: result === true, caller, authorities });
          if (result !== true) return this.deny(req, caller, decider, given.denial);
          return match.exact ? chain() : decideFrom(index + 1);
        };
        const askRule = (): Awaitable<void> => andThen(rule.access(caller, given), (result) => conclude(rule, result));
        const { precondition } = this;
        if (!precondition || !needsPrecondition(rule.access, caller)) return askRule();
        return andThen(precondition(caller, given), (result) =>
          result === true ? askRule() : conclude(new AuthorizationRule(rule.matcher, precondition), false),
        );
      }
      trace?.({ kind: 'decision', rule: undefined, granted: false, caller, authorities });
      return this.deny(req, caller, undefined);
    };
    return decideFrom(0);
  }

  private deny(
    req: Request,
    caller: Authentication,
    rule: AuthorizationRule | undefined,
    denial?: Error,
  ): Awaitable<never> {
    const { contextPath, path } = exchangeOf(req);
    const event = new AuthorizationDeniedEvent(
      caller,
      `${req.method} ${contextPath}${path}`,
      rule?.description ?? 'no rule matches',
    );
    if (this.logger.debugEnabled)
      this.logger.debug(`${event.target} was denied to ${JSON.stringify(caller.name)}: ${event.rule}`);
    return andThen(this.events.publishEvent(event), () => {
      if (denial) throw denial;
      const loginCouldHelp = caller === NOBODY && rule !== undefined && rule.access !== denyAll;
      throw loginCouldHelp ? new AuthenticationCredentialsNotFoundException() : new AccessDeniedException();
    });
  }
}

export function rulesOf(chain: SecurityFilterChain): readonly AuthorizationRule[] {
  return chain.filters.filter((filter) => filter instanceof AuthorizationFilter).flatMap(({ rules }) => rules);
}
