import { inspect } from 'node:util';
import { withoutPasswordHash, type Authentication } from '../authentication/authentication.js';
import { currentScope, runInScope } from './current-scope.js';
import { deepCopy } from './deep-copy.js';
import { isolateSharedSources } from './shared-sources.js';

/** Holds who is acting, for one request or one job. A request's context keeps a deep copy of the token it is given. */
export class SecurityContext {
  /** @internal Whether this is a request's own context. */
  ofRequest = false;
  #authentication: Authentication | undefined;

  constructor(authentication: Authentication | undefined = undefined) {
    this.#authentication = authentication;
  }

  get authentication(): Authentication | undefined {
    return this.#authentication;
  }

  set authentication(token: Authentication | undefined) {
    // Session stores, user services and caches hand the same objects to many requests, and routes change `req.user`.
    this.#authentication =
      this.ofRequest && token !== this.#authentication ? deepCopy(token && withoutPasswordHash(token)) : token;
  }

  /** @internal Takes a token that nothing else refers to, and so needs no copy. */
  adopt(token: Authentication): void {
    this.#authentication = token;
  }

  toJSON(): object {
    return { authentication: this.#authentication };
  }

  [inspect.custom](): object {
    return this.toJSON();
  }
}

/**
 * Gives any code the current user, across awaits and timers, with no need to pass the request along.
 *
 * @example
 * const name = SecurityContextHolder.context.authentication?.name;
 */
export const SecurityContextHolder = {
  /** The current context. Outside any `run` it is a new, empty one each time, so a write to it reaches nobody. */
  get context(): SecurityContext {
    return currentScope()?.context ?? new SecurityContext();
  },

  /** The same as `context`, under Spring's name. */
  getContext(this: void): SecurityContext {
    return SecurityContextHolder.context;
  },

  /**
   * Calls `action`. It, and the promises and timers that it starts, see `context` as the current one. The events of
   * sockets, workers and other sources that callers can share do not.
   */
  run<T>(this: void, context: SecurityContext, action: () => T): T {
    const scope = currentScope();
    if (scope?.context === context) return action();
    isolateSharedSources();
    return runInScope({ context, request: context.ofRequest ? context : scope?.request }, action);
  },
};
