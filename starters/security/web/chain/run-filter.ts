import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { exchangeOf } from './exchange.js';
import type { Filter, FilterChain } from './filter.js';

/**
 * Runs one filter. One that calls `chain()` as if it were Express's `next()`, and does not return it, would leave a
 * later filter's failure unhandled, which ends the process.
 */
export function runFilter(filter: Filter, req: Request, res: Response, chain: FilterChain): Awaitable<void> {
  let pending: Promise<void> | undefined;
  let isDone = false;
  const settled = (): void => (pending = undefined);
  const finish = (): Awaitable<void> => {
    isDone = true;
    return pending;
  };
  const result = filter.doFilter(req, res, () => {
    // Nobody waits for the rest any more, so its failure goes straight to the error handlers.
    if (isDone) return new Promise<void>((resolve) => resolve(chain())).catch(exchangeOf(req).toRoutes);
    const rest = chain();
    if (!(rest instanceof Promise)) return;
    rest.then(settled, settled);
    return (pending = rest);
  });
  return result === pending ? finish() : andThen(result, finish);
}
