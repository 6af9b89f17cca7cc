import type { Awaitable, Logger } from 'haricot';
import { PasswordCheck } from '../../crypto/password-check.js';
import { SecurityContextHolder, type SecurityContext } from '../context/security-context-holder.js';
import { InternalAuthenticationServiceException } from './authentication-exceptions.js';

/** A plain object may serve as a context, and has no set of its own. */
function unawaitedIn(context: Partial<SecurityContext>): Set<PasswordCheck> {
  if (!context.unawaitedChecks) Reflect.defineProperty(context, 'unawaitedChecks', { value: new Set() });
  return context.unawaitedChecks ?? new Set();
}

PasswordCheck.unawaited = () => unawaitedIn(SecurityContextHolder.context);

/** A login went ahead without the result of its password check. Its message is for the visitor, and says no more. */
export class UnawaitedPasswordCheckException extends InternalAuthenticationServiceException {
  #logged = false;

  constructor(readonly refusal: string) {
    super();
  }

  /** Logs the fix, once however many layers the exception passes. */
  logTo(logger: Logger): void {
    if (this.#logged) return;
    this.#logged = true;
    logger.error(this.refusal);
  }
}

/** Refuses a login if its request has started a password check and ignored the result. */
export async function refuseUnawaitedChecks(context: SecurityContext): Promise<void> {
  // `await` and `Promise.all` subscribe in a microtask, which may still be queued.
  await Promise.resolve();
  const [check] = unawaitedIn(context);
  if (check) throw new UnawaitedPasswordCheckException(check.refusal);
}

/** Calls a provider or a manager. The checks of one that logs nobody in do not count against the next. */
export async function withAwaitedChecks<T>(authenticate: () => Awaitable<T>): Promise<T> {
  const { context } = SecurityContextHolder;
  const earlier = new Set(unawaitedIn(context));
  let result: T | undefined;
  try {
    // Outside a request, `run` gives the checks a context to be found in.
    result = await SecurityContextHolder.run(context, authenticate);
  } finally {
    const checks = unawaitedIn(context);
    if (!result) checks.forEach((check) => earlier.has(check) || checks.delete(check));
  }
  if (result) await refuseUnawaitedChecks(context);
  return result;
}
