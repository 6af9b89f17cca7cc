import type { Request } from 'express';

/** The start of a body, and whether that is all of it. */
export interface PeekedBody {
  readonly bytes: Buffer;
  readonly complete: boolean;
}

/** Reads about `limit` bytes of the body and puts them back, so that the route, or its parser, still gets them all. */
export function peekBody(req: Request, limit: number): Promise<PeekedBody> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const stopListening = (): void => void req.off('readable', read).off('close', abandon);
    const abandon = (): void => {
      stopListening();
      reject(Object.assign(new Error('The client went away before the end of its request.'), { status: 400 }));
    };
    const read = (): boolean => {
      while (req.readableLength > 0) {
        chunks.push(req.read() as Buffer);
        size += chunks.at(-1)!.length;
      }
      if (!hasArrived(req, size) && size <= limit) return false;
      stopListening();
      const bytes = Buffer.concat(chunks);
      // In the same tick as the last read, or the stream would end.
      if (size > 0) req.unshift(bytes);
      // Node drops a body that nobody has begun to read. This one it would leave to block the connection.
      req.res?.once('finish', () => req.resume());
      resolve({ bytes: bytes.subarray(0, limit), complete: size <= limit });
      return true;
    };
    if (req.destroyed) return abandon();
    if (read()) return;
    // Without this, the listener makes Node read a tick later, which ends an empty body before the route listens.
    req.read(0);
    req.on('readable', read).on('close', abandon);
  });
}

/** A serverless adapter marks a request as complete from the start, and delivers its body only once that is read. */
function hasArrived(req: Request, size: number): boolean {
  return req.complete && (size > 0 || !(Number(req.headers['content-length']) > 0));
}

/**
 * serverless-express marks its request as unreadable as soon as the app first awaits something, as security does. A body
 * parser after security would then skip the body. Node's own requests have no `_read` of their own.
 */
export function keepBodyReadable(req: Request): void {
  if (!Object.hasOwn(req, '_read') || !(Number(req.headers['content-length']) > 0)) return;
  Object.defineProperty(req, 'readable', {
    configurable: true,
    get: () => !req.readableEnded && !req.destroyed,
    set: () => {},
  });
}
