import type { Request, Response } from 'express';
import { andThen, type Awaitable, type Logger } from 'haricot';
import { sendError } from 'haricot/web';
import { exchangeOf } from '../chain/exchange.js';

const WARN_AFTER_MILLIS = 5_000;
const FAIL_AFTER_MILLIS = 30_000;

/**
 * Notices a handler that returns without a response. A servlet container would send one, and Express waits for ever.
 * The handler may still respond from a callback, as `res.render` does, so it is given some time.
 */
export class ResponseWatch {
  readonly #reported = new Set<string>();

  constructor(private readonly logger: Logger) {}

  /** @param statusWasSet whether the handler chose a status, which is then sent without the longer wait */
  watch(req: Request, res: Response, role: string, statusWasSet: boolean): void {
    const after = (millis: number, action: () => void): void => {
      const timer = setTimeout(() => isPending(res) && action(), millis).unref();
      res.once('close', () => clearTimeout(timer));
    };
    after(WARN_AFTER_MILLIS, () => {
      this.#report(role);
      if (statusWasSet) endInstead(res, () => res.end());
      else after(FAIL_AFTER_MILLIS - WARN_AFTER_MILLIS, () => endInstead(res, () => sendError(req, res, 500)));
    });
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
  const { statusCode } = res;
  return andThen(handle(), () => {
    if (!isPending(res) || exchange.forwarded !== forwarded || hasPassedOn?.()) return;
    exchange.chain?.getSharedObject(ResponseWatch)?.watch(req, res, role, res.statusCode !== statusCode);
  });
}

function isPending(res: Response): boolean {
  return !res.headersSent && !res.writableEnded && !res.destroyed;
}

/** A callback that responds after this would throw where nobody catches it, and end the process. */
function endInstead(res: Response, end: () => void): void {
  end();
  res.once('finish', () => {
    for (const method of ['setHeader', 'appendHeader', 'removeHeader', 'writeHead', 'write', 'end']) {
      Reflect.set(res, method, () => res);
    }
  });
}
