import type { Request } from 'express';
import { OneTimeTokenGenerationSuccessHandler } from './generate-one-time-token-filter.js';
import type { OneTimeToken } from './one-time-token-service.js';

/** For tests: a handler that keeps tokens in place of sending them. No client can read it. */
export class TestOneTimeTokenOutbox extends OneTimeTokenGenerationSuccessHandler {
  readonly #unread: OneTimeToken[] = [];
  readonly #readers: ((token: OneTimeToken) => void)[] = [];

  handle(_req: Request, token: OneTimeToken): void {
    const reader = this.#readers.shift();
    if (reader) reader(token);
    else this.#unread.push(token);
  }

  /** The oldest unread token. It waits for one, since tokens are delivered after the response. */
  next(): Promise<OneTimeToken> {
    const token = this.#unread.shift();
    return token ? Promise.resolve(token) : new Promise((resolve) => this.#readers.push(resolve));
  }
}
