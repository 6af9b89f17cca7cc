import { createServer, IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Express, Request, Response } from 'express';

/**
 * Creates a server whose requests and responses start with the app's prototypes. Express sets those prototypes on
 * every request, and V8 runs an object slowly once its prototype has changed. Here, setting them changes nothing.
 */
export function createExpressServer(app: Express, listener: (req: Request, res: Response) => void): Server {
  class AppRequest extends IncomingMessage {}
  class AppResponse extends ServerResponse {}
  app.request = extendPrototype(AppRequest.prototype, app.request);
  app.response = extendPrototype(AppResponse.prototype, app.response);
  return createServer(
    { IncomingMessage: AppRequest, ServerResponse: AppResponse as typeof ServerResponse },
    (req, res) => listener(req as Request, res as Response),
  );
}

/** Own properties are copied as well as inherited, as Express replaces the chain when it mounts one app in another. */
function extendPrototype<T extends object>(prototype: object, original: T): T {
  Object.setPrototypeOf(prototype, original);
  return Object.defineProperties(prototype, Object.getOwnPropertyDescriptors(original)) as T;
}
