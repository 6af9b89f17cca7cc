import type { IncomingMessage } from 'node:http';
import type { NextFunction, Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { Exchange } from '../chain/exchange.js';

const HANDOVER = Symbol('haricot.security.handover');

type Carrier = IncomingMessage & { [HANDOVER]?: Handover };

/** Gives the listeners a request that the filters let through. `toRoutes` continues it in the app. */
export type ToListeners = (req: Request, res: Response, toRoutes: NextFunction) => void;

/** A request that the server's listeners will see only once it has passed the filters. */
export class Handover {
  /** A request outside security's prefix never reaches it. */
  reachedSecurity = false;
  /** Set where the origin was checked in place of the CSRF token. It runs if the request goes to a route after all. */
  checkCsrfToken: ((toRoutes: () => void) => Awaitable<unknown>) | undefined;

  /** @param isSocket whether it opens or carries a lasting connection: an upgrade, a tunnel, or socket.io's polling */
  constructor(
    req: Carrier,
    readonly isSocket: boolean,
    private readonly toListeners: ToListeners,
  ) {
    req[HANDOVER] = this;
  }

  /** Makes the filters end at the listeners. An error or a forward still goes to the app, as does a second pass. */
  divert(req: Request, res: Response, exchange: Exchange): void {
    if (this.reachedSecurity) return;
    this.reachedSecurity = true;
    exchange.handover = this;
    const next = exchange.toRoutes;
    const toRoutes: NextFunction = (error?: unknown) => {
      const check = this.checkCsrfToken;
      this.checkCsrfToken = undefined;
      if (error || !check) next(error);
      else new Promise((resolve) => resolve(check(next))).catch(next);
    };
    let hasLeft = false;
    exchange.toRoutes = (error?: unknown) => {
      if (error || exchange.forwarded || hasLeft) return toRoutes(error);
      hasLeft = true;
      this.toListeners(req, res, toRoutes);
    };
  }
}

export function findHandover(req: IncomingMessage): Handover | undefined {
  return (req as Carrier)[HANDOVER];
}

/** Whether the query is that of socket.io's polling. Any client can send it, so by itself it grants nothing. */
export function isPolling({ url = '' }: IncomingMessage): boolean {
  const mark = url.indexOf('?');
  return mark >= 0 && new URLSearchParams(url.slice(mark)).get('transport') === 'polling';
}
