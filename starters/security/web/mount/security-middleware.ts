import type { Server } from 'node:http';
import type { Application, ErrorRequestHandler, RequestHandler } from 'express';
import { token, type ApplicationContext } from 'haricot';

/** Sessions and security as one Express middleware. Only a context that `secure()` started has this bean. */
export interface SecurityMiddleware extends RequestHandler {
  readonly context: ApplicationContext;
  /** Responds to the security exceptions that routes throw. An app with error handlers of its own mounts this before them. */
  readonly errorHandler: ErrorRequestHandler;
  /**
   * Puts the server's other listeners, such as those of ws and socket.io, behind the filters. Returns the server.
   *
   * @param app the Express app that the server runs. It is needed only where Haricot cannot find it.
   */
  guard<S extends Server>(server: S, app?: Application): S;
  /** Closes the context. From then on, every request fails with 503. */
  close(): Promise<void>;
}
export const SecurityMiddleware = token<SecurityMiddleware>('SecurityMiddleware');
