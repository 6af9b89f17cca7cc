import type { Response } from 'express';
import type { Logger } from 'haricot';
import type { HttpSession } from '../http-session.js';

/**
 * Calls the handle's `onDiscard`, and returns what the response must wait for. That is kept out of the write queue,
 * where a listener that saves the session would wait for itself.
 */
export function notifyOfDiscard(
  session: HttpSession,
  res: Response,
  logger: Logger,
  earlier: Promise<unknown> | undefined,
): Promise<unknown> | undefined {
  const listener = session.onDiscard;
  if (!listener) return earlier;
  const done = Promise.all([earlier, new Promise((resolve) => resolve(listener()))]);
  done.catch((error: unknown) => {
    // Until the response has ended, its commit reports the failure.
    if (res.writableEnded) logger.error('Could not finish a logout after the response had ended', error);
  });
  return done;
}
