import type { IncomingMessage } from 'node:http';
import type { Exchange } from './exchange.js';

/** Follows a request that `trace()` sent, and ends it before the app sees it. */
export interface DryRun {
  /** Called as the request enters security, before the firewall. */
  enter(exchange: Exchange): void;
  /** Whether this layer of an Express router would give the request to a route. */
  leadsToRoute(layer: object): boolean;
  /** Ends the request, in place of passing it to the app. */
  stop(): void;
}

const DRY_RUN = Symbol('haricot.security.dryRun');

type Carrier = IncomingMessage & { [DRY_RUN]?: DryRun };

/** Only code in the process can do this: nothing that a client sends starts a dry run. */
export function attachDryRun(req: IncomingMessage, dryRun: DryRun): void {
  (req as Carrier)[DRY_RUN] = dryRun;
}

export function findDryRun(req: IncomingMessage): DryRun | undefined {
  return (req as Carrier)[DRY_RUN];
}
