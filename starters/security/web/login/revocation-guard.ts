import type { Request } from 'express';
import { httpSessionOf } from 'haricot/session';
import { exchangeOf, type Exchange } from '../chain/exchange.js';
import { Revocations, type LoginStart } from '../session/revocations.js';
import { SessionAuthenticationException } from '../session/session-limit.js';

const starts = new WeakMap<Exchange, LoginStart>();

/** Notes that a check of credentials begins, unless an outer step of the same login has done so. */
export async function noteLoginStart(req: Request): Promise<void> {
  const exchange = exchangeOf(req);
  if (!starts.has(exchange)) starts.set(exchange, await new Revocations(httpSessionOf(req).store).now());
}

/** How many revocations there had been when this login began or, if that was not noted, by now. */
export async function sequenceAtLoginStart(req: Request): Promise<number> {
  await noteLoginStart(req);
  return (starts.get(exchangeOf(req)) as { sequence: number }).sequence;
}

/** Returns a function that throws if the user's sessions have been revoked since this login began. */
export function revocationGuard(req: Request, username: string): () => Promise<void> {
  const exchange = exchangeOf(req);
  const start = starts.get(exchange) ?? { arrival: exchange.arrival };
  starts.delete(exchange);
  const { store, id } = httpSessionOf(req);
  return async () => {
    if (await new Revocations(store).revokedSince(start, username, exchange.context, id)) {
      throw new SessionAuthenticationException("The user's sessions were ended during this login");
    }
  };
}
