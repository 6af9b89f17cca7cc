import { setImmediate } from 'node:timers';
import type { Request, Response } from 'express';
import { allowHolding, sendHeldResponses, sendOverdueResponses } from './held-responses.js';

/**
 * Node first reads all the requests that have arrived, then they run in a row, and then their responses leave in a row.
 * That suits the processor's caches. Each request has a `setImmediate`, and so an asynchronous context, of its own.
 */
export class RequestBatches {
  /** Whether the latest batch had several requests. A response is worth holding only if others may follow it. */
  busy = false;
  private waiting = 0;

  constructor(private readonly handle: (req: Request, res: Response) => void) {}

  add(req: Request, res: Response): void {
    this.busy = ++this.waiting > 1;
    if (this.busy) allowHolding();
    setImmediate(this.run, req, res);
  }

  private readonly run = (req: Request, res: Response): void => {
    try {
      sendOverdueResponses();
      this.handle(req, res);
    } finally {
      if (--this.waiting === 0) sendHeldResponses();
    }
  };
}
