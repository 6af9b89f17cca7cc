import type { Request, Response } from 'express';
import { andThen, type Awaitable, type Logger } from 'haricot';
import { exchangeOf } from '../chain/exchange.js';

const WARN_AFTER_MILLIS = 5_000;

/**
 * Notices a handler that returns without a response. A servlet container would send one, and Express waits for ever.
 * The handler may still respond from a callback, as `res.render` does, so this only warns.
 */
export class ResponseWatch {
  readonly #reported = new Set<string>();

  constructor(private readonly logger: Logger) {}

  watch(res: Response, role: string): void {
    const timer = setTimeout(() => isPending(res) && this.#report(role), WARN_AFTER_MILLIS).unref();
    res.once('close', () => clearTimeout(timer));
  }

  #report(role: string): void {
    if (this.#reported.has(role)) return;
    this.#reported.add(role);
    this.logger.warn(
      `The ${role} returned, and sent no response within ${WARN_AFTER_MILLIS / 1000} seconds. In Express, setting a status ` +
        'or a header sends nothing: finish with res.end(), res.sendStatus(), res.json() or res.redirect(). ' +
        'If it responds later, return a promise for that. This is logged once.',
    );
  }
}

/** Calls a handler whose job is to respond, and watches the response if it does not. */
export function expectResponse(
  req: Request,
  res: Response,
  role: string,
  handle: () => Awaitable<unknown>,
  hasPassedOn?: () => boolean,
): Awaitable<void> {
  const exchange = exchangeOf(req);
  const { forwarded } = exchange;
  return andThen(handle(), () => {
    if (!isPending(res) || exchange.forwarded !== forwarded || hasPassedOn?.()) return;
    exchange.chain?.getSharedObject(ResponseWatch)?.watch(res, role);
  });
}

function isPending(res: Response): boolean {
  return !res.headersSent && !res.writableEnded && !res.destroyed;
}
