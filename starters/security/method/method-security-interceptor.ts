import {
  andThen,
  type ApplicationContext,
  type ApplicationEventPublisher,
  type Awaitable,
  type BeanType,
  HaricotError,
  type Logger,
  promised,
  type SmartInitializingSingleton,
} from 'haricot';
import { AuthenticationCredentialsNotFoundException } from '../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../core/authentication/authentication.js';
import {
  AccessDeniedException,
  AccessPrecondition,
  describeRule,
  factorAsAuthorityWarning,
  needsPrecondition,
} from '../core/authorization/access-rules.js';
import { reachable, RoleHierarchy } from '../core/authorization/role-hierarchy.js';
import { SecurityContextHolder } from '../core/context/security-context-holder.js';
import { AuthorizationDeniedEvent } from '../core/events/authorization-denied-event.js';
import {
  type GuardedMethod,
  labelOf,
  type MethodRule,
  PermissionEvaluator,
  type PostAuthorizationContext,
} from './method-rules.js';

interface Call {
  readonly method: GuardedMethod;
  readonly bean: object;
  readonly args: unknown[];
  readonly caller: Authentication;
  /** Whether the call returns a promise, so that it can wait for a rule or a listener. */
  readonly canWait: boolean;
  readonly returnObject?: unknown;
}

/** Evaluates the rules of a guarded method before and after it runs. Each context has its own. */
export class MethodSecurityInterceptor implements SmartInitializingSingleton {
  /** The guarded methods of the beans that were created so far, by class. */
  readonly guardedClasses = new Map<{ readonly name: string }, readonly GuardedMethod[]>();

  constructor(
    private readonly context: ApplicationContext,
    private readonly events: ApplicationEventPublisher,
    private readonly logger: Logger,
  ) {}

  /** These are not injected, as they may need guarded beans themselves. Duplicates fail start-up here. */
  async afterSingletonsInstantiated(): Promise<void> {
    await this.context.getBeanProvider(RoleHierarchy).getIfAvailable();
    await this.context.getBeanProvider(PermissionEvaluator).getIfAvailable();
    await this.context.getBeanProvider(AccessPrecondition).getIfAvailable();
    for (const [{ name }, methods] of this.guardedClasses) {
      for (const { key, rules } of methods) {
        for (const rule of [rules.PreAuthorize, rules.Secured, rules.PostAuthorize]) {
          const warning = rule && factorAsAuthorityWarning(rule, `of ${name}.${String(key)}`);
          if (warning) this.logger.warn(warning);
        }
      }
    }
  }

  invoke(method: GuardedMethod, bean: object, args: unknown[], proceed: () => unknown): unknown {
    const { PreAuthorize, Secured, PostAuthorize } = method.rules;
    const caller = SecurityContextHolder.context.authentication;
    if (!caller) {
      throw new AuthenticationCredentialsNotFoundException(
        `${labelOf(bean, method.key)} is guarded, and was called with no current user. ` +
          'Call it inside SecurityContextHolder.run, or mark it @PreAuthorize(permitAll).',
      );
    }

    const call = { method, bean, args, caller, canWait: method.isAsync };
    const isRestricted = [PreAuthorize, Secured, PostAuthorize].some((rule) => rule && needsPrecondition(rule, caller));
    const admitted = this.check(isRestricted ? this.find(AccessPrecondition) : undefined, call);
    const granted = andThen(admitted, () => andThen(this.check(PreAuthorize, call), () => this.check(Secured, call)));
    return andThen(granted, () => {
      const result = proceed();
      if (!PostAuthorize) return result;
      const release = (returnObject: unknown, canWait: boolean): unknown =>
        andThen(this.check(PostAuthorize, { ...call, returnObject, canWait }), () => returnObject);
      // A query builder is not a promise, but its caller awaits it: the rule must see the rows.
      return isThenable(result)
        ? Promise.resolve(result).then((value) => release(value, true))
        : release(result, call.canWait);
    });
  }

  private check(rule: MethodRule | undefined, call: Call): Awaitable<void> {
    if (!rule) return;
    const context = this.contextOf(call);
    const decision = promised(rule(call.caller, context));
    if (decision instanceof Promise && !call.canWait) {
      decision.catch(() => {}); // the call fails below, whatever the decision
      const label = labelOf(call.bean, call.method.key);
      throw new HaricotError('ASYNC_RULE', `the rule of ${label} returned a promise, and the method cannot wait`, {
        action: `Declare ${label} async, or make its rule synchronous.`,
      });
    }
    return andThen(decision, (granted) => (granted === true ? undefined : this.deny(rule, call, context.denial)));
  }

  private contextOf({ caller, bean, args, returnObject }: Call): PostAuthorizationContext {
    const isTrue = (decision: Awaitable<boolean> | undefined): Awaitable<boolean> =>
      andThen<boolean | undefined, boolean>(decision, (granted) => granted === true);
    return {
      authorities: reachable(caller.authorities, this.find(RoleHierarchy)),
      args,
      bean,
      returnObject,
      hasPermission: (target, permission) =>
        isTrue(this.find(PermissionEvaluator)?.hasPermission(caller, target, permission)),
      hasPermissionById: (id, type, permission) =>
        isTrue(this.find(PermissionEvaluator)?.hasPermissionById?.(caller, id, type, permission)),
    };
  }

  private deny(rule: MethodRule, { method, bean, args, caller, canWait }: Call, denial?: Error): Awaitable<never> {
    const event = new AuthorizationDeniedEvent(caller, labelOf(bean, method.key), describeRule(rule));
    if (this.logger.debugEnabled)
      this.logger.debug(`${event.target} was denied to ${JSON.stringify(caller.name)}: ${event.rule}`);
    const throwDenied = (): never => {
      throw denial ?? new AccessDeniedException();
    };
    // A guarded listener for denials would otherwise receive its own denial, and recurse forever.
    if (args[0] instanceof AuthorizationDeniedEvent) return throwDenied();

    const published = this.events.publishEvent(event);
    if (canWait) return andThen(published, throwDenied);
    if (published instanceof Promise) {
      published.catch((error: unknown) =>
        this.logger.error(`A listener failed on the denial of ${event.target}`, error),
      );
    }
    return throwDenied();
  }

  private find<T>(type: BeanType<T>): T | undefined {
    return this.context.containsBean(type) ? this.context.getBean(type) : undefined;
  }
}

/** Anything that `await` would wait for. Unlike `promised`, this includes a proxy that only traps reads of `then`. */
function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}
