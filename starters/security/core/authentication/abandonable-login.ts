import type { HashRequester } from '../../crypto/hashing-queue.js';
import { PasswordCheck } from '../../crypto/password-check.js';
import { SecurityContextHolder, type SecurityContext } from '../context/security-context-holder.js';

export { ClientDisconnectedError } from '../../crypto/hashing-queue.js';

const logins = new WeakMap<SecurityContext, AbandonableLogin>();

/**
 * A login whose queued password hash is dropped if its client leaves. That holds only until the password has first been
 * tested: from then on the login runs to its end, so that every wrong guess is counted.
 */
export class AbandonableLogin implements HashRequester {
  #committed = false;

  constructor(private readonly connection: { readonly destroyed: boolean }) {}

  static current(this: void): AbandonableLogin | undefined {
    return logins.get(SecurityContextHolder.context);
  }

  get abandoned(): boolean {
    return !this.#committed && this.connection.destroyed;
  }

  commit(): void {
    this.#committed = true;
  }

  /** Makes this the current login while `authenticate` runs. */
  async run<T>(authenticate: () => Promise<T>): Promise<T> {
    const { context } = SecurityContextHolder;
    logins.set(context, this);
    try {
      return await authenticate();
    } finally {
      logins.delete(context);
    }
  }
}

PasswordCheck.requester = AbandonableLogin.current;
