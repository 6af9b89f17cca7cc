import type { Awaitable, Logger } from 'haricot';
import { PasswordCheck } from '../../crypto/password-check.js';
import { SecurityContextHolder, type SecurityContext } from '../context/security-context-holder.js';
import { InternalAuthenticationServiceException } from './authentication-exceptions.js';

const unawaited = new WeakMap<SecurityContext, Set<PasswordCheck>>();

function unawaitedIn(context: SecurityContext): Set<PasswordCheck> {
  if (!unawaited.has(context)) unawaited.set(context, new Set());
  return unawaited.get(context)!;
}

PasswordCheck.unawaited = () => unawaitedIn(SecurityContextHolder.context);

/** A login went ahead without the result of its password check. Its message is for the visitor, and says no more. */
export class UnawaitedPasswordCheckException extends InternalAuthenticationServiceException {
  #logged = false;

  constructor(readonly callSite: string) {
    super();
  }

  /** Logs the fix, once however many layers the exception passes. */
  logTo(logger: Logger): void {
    if (this.#logged) return;
    this.#logged = true;
    logger.error(
      `A login was refused because nobody awaited the result of PasswordEncoder.matches(), called ${this.callSite}. ` +
        'It is a promise, which is truthy for every password. Write: if (!(await encoder.matches(raw, hash))) throw ...',
    );
  }
}

/** Refuses a login if its request has started a password check and ignored the result. */
export async function refuseUnawaitedChecks(context: SecurityContext): Promise<void> {
  // `await` and `Promise.all` subscribe in a microtask, which may still be queued.
  await Promise.resolve();
  const [check] = unawaited.get(context) ?? [];
  if (check) throw new UnawaitedPasswordCheckException(check.callSite);
}

/** Calls a provider or a manager. The checks of one that logs nobody in do not count against the next. */
export async function withAwaitedChecks<T>(authenticate: () => Awaitable<T>): Promise<T> {
  const { context } = SecurityContextHolder;
  const earlier = new Set(unawaited.get(context));
  let result: T | undefined;
  try {
    // Outside a request, `run` gives the checks a context to be found in.
    result = await SecurityContextHolder.run(context, authenticate);
  } finally {
    const checks = unawaited.get(context);
    if (!result) checks?.forEach((check) => earlier.has(check) || checks.delete(check));
  }
  if (result) await refuseUnawaitedChecks(context);
  return result;
}
