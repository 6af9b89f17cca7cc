import type { Application, Request, RequestHandler, Response } from 'express';

/**
 * Express keeps a sub-app only in the closure of its layer. But before it routes anything, an app gives the request its
 * own prototype, which names it. So the layer is called with a request that notes that prototype and then loses its URL,
 * without which a router calls no handler.
 */
export function subAppBehind(mountedApp: RequestHandler): Application | undefined {
  let app: Application | undefined;
  let reads = 0;
  const fields = {
    url: '/' as string | undefined,
    query: {},
    // The layer itself reads it, once. Whatever reads it again is not an Express app.
    get app() {
      if (reads++ > 0) throw new Error('This request is not to be handled.');
      return { request: {}, response: {} };
    },
  };
  const req = new Proxy(fields, {
    setPrototypeOf: (_req, prototype) => {
      app ??= (prototype as Partial<Request> | null)?.app;
      fields.url = undefined;
      return true;
    },
  });
  try {
    void mountedApp(req as unknown as Request, { setHeader: () => {} } as unknown as Response, () => {});
  } catch {
    // It was not an Express app.
  }
  return app;
}
