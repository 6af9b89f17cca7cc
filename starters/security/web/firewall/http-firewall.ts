import type { Request } from 'express';

/** Rejects, before any filter sees them, requests that the rules and the routes might read differently. */
export abstract class HttpFirewall {
  /** @throws RequestRejectedException if the request must go no further */
  abstract check(req: Request): void;
}

/** Thrown when a firewall rejects a request. The response has its `status`, 400 by default. */
export class RequestRejectedException extends Error {
  override readonly name = 'RequestRejectedException';

  constructor(
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}
