import { createServer, IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { ServerOptions } from 'node:https';
import { Socket } from 'node:net';
import type { Express, Request, Response } from 'express';
import { endAndHold } from './held-responses.js';

/**
 * Creates a server whose requests and responses start with the app's prototypes. Express sets those prototypes on
 * every request, and V8 runs an object slowly once its prototype has changed. Here, setting them changes nothing.
 *
 * @param load while it is `busy`, responses are held and sent together
 */
export function createExpressServer(
  app: Express,
  listener: (req: Request, res: Response) => void,
  load: { readonly busy: boolean },
  tls?: ServerOptions,
): Server {
  class AppRequest extends IncomingMessage {}
  class AppResponse extends ServerResponse {
    override end(...args: unknown[]): this {
      const end = (given: unknown[]): this => super.end(...(given as []));
      return load.busy ? endAndHold(this.socket, args, end) : end(args);
    }
  }
  app.request = extendPrototype(AppRequest.prototype, app.request);
  app.response = extendPrototype(AppResponse.prototype, app.response);
  const classes = { IncomingMessage: AppRequest, ServerResponse: AppResponse as typeof ServerResponse };
  const server = tls ? createTlsServer({ ...tls, ...classes }) : createServer(classes);
  return server.on('request', (req, res) => listener(req as Request, res as Response));
}

function createTlsServer(options: ServerOptions): Server {
  const server = process.getBuiltinModule('node:https').createServer(options);
  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
  // A connection in memory, as from trace(), has no handshake.
  server.emit = (event: string, ...args: unknown[]) =>
    event === 'connection' && !(args[0] instanceof Socket)
      ? emit('secureConnection', Object.assign(args[0] as object, { encrypted: true }))
      : emit(event, ...args);
  return server;
}

/** Own properties are copied as well as inherited, as Express replaces the chain when it mounts one app in another. */
function extendPrototype<T extends object>(prototype: object, original: T): T {
  Object.setPrototypeOf(prototype, original);
  return Object.defineProperties(prototype, Object.getOwnPropertyDescriptors(original)) as T;
}
