import { HaricotError } from 'haricot';
import { guardSessionStore, SessionProperties, SessionStore } from 'haricot/session';
import { toFunction, type FunctionOrObject } from '../../web/http/handlers.js';
import { expectResponse } from '../../web/http/response-watch.js';
import { FailureLimit, type ThrottlingLimit } from '../../web/throttling/failure-limit.js';
import { LoginThrottle } from '../../web/throttling/login-throttle.js';
import {
  LoginThrottlingFilter,
  tooManyRequests,
  type LoginThrottledHandler,
} from '../../web/throttling/login-throttling-filter.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import type { HttpSecurity } from './http-security.js';

const BY_ACCOUNT: ThrottlingLimit = { maxFailures: 10, windowSeconds: 900 };
const BY_ADDRESS: ThrottlingLimit = { maxFailures: 100, windowSeconds: 900 };

/** The options of `http.loginThrottling()`. */
export class LoginThrottlingConfigurer extends AbstractHttpConfigurer {
  #byAccount: ThrottlingLimit | false = BY_ACCOUNT;
  #byAddress: ThrottlingLimit | false = BY_ADDRESS;
  #handler: LoginThrottledHandler = tooManyRequests;

  /** The limit for one name, from anywhere: by default 10 failures in 900 seconds. `false` lifts it. */
  byAccount(limit: Partial<ThrottlingLimit> | false): this {
    this.#byAccount = checked('byAccount', limit, BY_ACCOUNT);
    return this;
  }

  /** The limit for one address, with any names: by default 100 failures in 900 seconds. `false` lifts it. */
  byAddress(limit: Partial<ThrottlingLimit> | false): this {
    this.#byAddress = checked('byAddress', limit, BY_ADDRESS);
    return this;
  }

  /** Responds to a login filter's throttled login, in place of the generated pages, text or JSON. */
  throttledHandler(handler: FunctionOrObject<LoginThrottledHandler, 'handle'>): this {
    const respond = toFunction(handler, 'handle', 'throttledHandler');
    this.#handler = (req, res, error) => expectResponse(req, res, 'throttled handler', () => respond(req, res, error));
    return this;
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const bean = await http.context.resolveBean(SessionStore);
    if (typeof bean.increment !== 'function') {
      http.logger.warn(
        'The SessionStore has no increment(), so loginThrottling() counts failures in each process apart. ' +
          'Implement increment() to share the counts.',
      );
    }
    const store = guardSessionStore(bean, await http.context.resolveBean(SessionProperties));
    // The address comes first, so that a guesser who has to wait holds no place of the account.
    const limits = [
      this.#byAddress && new FailureLimit(store, 'address', this.#byAddress),
      this.#byAccount && new FailureLimit(store, 'account', this.#byAccount),
    ].filter((limit) => limit !== false);
    if (limits.length === 0) {
      throw new HaricotError('INVALID_THROTTLING', 'loginThrottling() has both of its limits lifted', {
        action: 'Keep byAccount or byAddress, or take loginThrottling() out of the chain.',
      });
    }
    const throttle = new LoginThrottle(limits);
    http.setSharedObject(LoginThrottle, throttle);
    await this.addFilter(new LoginThrottlingFilter(throttle, this.#handler));
  }
}

function checked(
  method: string,
  given: Partial<ThrottlingLimit> | false,
  defaults: ThrottlingLimit,
): ThrottlingLimit | false {
  if (given === false) return false;
  const limit = { ...defaults, ...given };
  const isValid = ([name, value]: [string, number]): boolean =>
    name in defaults && Number.isInteger(value) && value > 0 && value < 2 ** 31;
  if (typeof given === 'object' && Object.entries(limit).every(isValid)) return limit;
  throw new HaricotError('INVALID_THROTTLING', `${method}(${JSON.stringify(given)}) is not a valid limit`, {
    action: `Give whole numbers above zero, as in ${method}({ maxFailures: 5, windowSeconds: 900 }), or false for none.`,
  });
}
