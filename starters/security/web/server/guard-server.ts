import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Application, NextFunction, Request } from 'express';
import type { Logger } from 'haricot';
import { sendError } from 'haricot/web';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';
import { exchangeOf, withoutQuery } from '../chain/exchange.js';
import { isCrossOriginLogin } from '../cors/cross-origin-login.js';
import { findHandover, Handover, isPolling, type ToListeners } from './handover.js';
import { bindSocketToContext } from './socket-context.js';
import { UpgradeResponse } from './upgrade-response.js';

/** An HTTP server, and how it runs requests through its Express app. */
export interface GuardedServer {
  readonly server: Server;
  readonly app: Application;
  /** The `request` listener that calls the app. */
  readonly listener: RequestListener;
  /** Tells the server that a response has left the app for another listener. */
  readonly release?: (res: ServerResponse) => void;
}

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;
type Handle = (req: IncomingMessage, res: ServerResponse, done?: NextFunction) => void;

const CROSS_ORIGIN =
  "A page of another origin may not connect with the user's login. Allow that origin in CORS, with credentials. " +
  "If it is the app's own origin behind a proxy, trust that proxy.";

const guarded = new WeakSet<Server>();

/** Puts every listener of a server behind the security that its app has mounted. */
export function guardServer(target: GuardedServer, logger: Logger): void {
  if (guarded.has(target.server)) return;
  guarded.add(target.server);
  new ServerGuard(target, logger).install();
}

/**
 * Libraries add, remove and wrap listeners at any time, so this intercepts `emit`. A request first runs through the app
 * as far as the end of the filters, and only then is its event emitted. If the listeners pass it to the app, it
 * continues from there, so no middleware runs twice.
 */
class ServerGuard {
  private readonly emit: Emit;
  /** For each request that is with the listeners: continues it in the app, and says whether it could. */
  private readonly paused = new WeakMap<IncomingMessage, (res: ServerResponse) => boolean>();
  private hasWarned = false;

  constructor(
    private readonly target: GuardedServer,
    private readonly logger: Logger,
  ) {
    this.emit = target.server.emit.bind(target.server) as Emit;
  }

  install(): void {
    const { server, app } = this.target;
    server.emit = ((event, ...args) => this.intercept(event, args) || this.emit(event, ...args)) as Emit;

    const host = app as unknown as { handle: Handle };
    const handle = host.handle.bind(app);
    host.handle = (req, res, done) => {
      if (!findHandover(req) || !this.paused.get(req)?.(res)) handle(req, res, done);
    };
  }

  private intercept(event: string | symbol, args: unknown[]): boolean {
    const { server, listener } = this.target;
    const isUpgrade = event === 'upgrade' || event === 'connect';
    if (!isUpgrade && event !== 'request' && event !== 'checkContinue' && event !== 'checkExpectation') return false;
    const req = args[0] as IncomingMessage;
    if (server.listeners(event).every((each) => each === listener)) return false;
    if (findHandover(req)) {
      // A listener has emitted the request again, as one for `checkContinue` does.
      this.emitAs(SecurityContextHolder.context, event, ...args);
      return true;
    }
    if (isUpgrade) this.guardUpgrade(event, req, args[1] as Socket, args[2]);
    else this.guardRequest(event, req, args[1] as ServerResponse);
    return true;
  }

  private guardUpgrade(event: string, request: IncomingMessage, socket: Socket, head: unknown): void {
    const upgrade = UpgradeResponse.open(request, socket);
    if (!upgrade) return;
    this.start(request, upgrade.response, true, (req, res) => {
      if (isCrossOriginLogin(req, res)) return sendError(req, res, 403, CROSS_ORIGIN);
      const { context } = exchangeOf(req);
      upgrade.accept(() => {
        this.target.release?.(res);
        req.url = fullUrl(req);
        bindSocketToContext(socket, context);
        try {
          this.emitAs(context, event, req, socket, head);
        } catch (error) {
          this.logger.error(`A listener for the ${event} of ${JSON.stringify(withoutQuery(req.url))} failed`, error);
          socket.destroy();
        }
      });
    });
  }

  private guardRequest(event: string, request: IncomingMessage, response: ServerResponse): void {
    const stopOffering = event === 'checkContinue' ? continueOnRead(request, response) : undefined;
    const isSocket = isPolling(request);
    this.start(request, response, isSocket, (req, res, toRoutes) => {
      stopOffering?.();
      const { context } = exchangeOf(req);
      if (isCrossOriginLogin(req, res)) {
        // Nothing tells whether another library would keep this request. It may be for a route, so it skips the listeners.
        return isSocket || event !== 'request' ? sendError(req, res, 403, CROSS_ORIGIN) : toRoutes();
      }

      const { url, method } = req;
      const shownUrl = (req.url = fullUrl(req));
      this.paused.set(req, (given) => {
        this.paused.delete(req);
        // A listener changed the request after the filters had checked it, so it starts again.
        if (given !== res || req.url !== shownUrl || req.method !== method) return false;
        req.url = url;
        if (!res.headersSent) SecurityContextHolder.run(context, toRoutes);
        return true;
      });
      this.target.release?.(res);
      try {
        this.emitAs(context, event, req, res);
      } catch (error) {
        if (this.paused.delete(req)) req.url = url;
        toRoutes(error);
      }
    });
  }

  /**
   * A server's `emit` clears the security context, and cannot be skipped, as monitoring agents wrap it. So it calls one
   * temporary listener, which enters the context and calls the real ones.
   */
  private emitAs(context: SecurityContext, event: string, ...args: unknown[]): void {
    const { server } = this.target;
    const listeners = server.rawListeners(event) as ((...args: unknown[]) => void)[];
    let isSwapped = true;
    const restore = (): void => {
      if (!isSwapped) return;
      isSwapped = false;
      server.removeAllListeners(event);
      for (const listener of listeners) server.on(event, listener);
    };
    server.removeAllListeners(event).on(event, (...given: unknown[]) => {
      restore();
      SecurityContextHolder.run(context, () => listeners.forEach((listener) => listener.apply(server, given)));
    });
    try {
      this.emit(event, ...args);
    } finally {
      restore();
    }
  }

  private start(req: IncomingMessage, res: ServerResponse, isSocket: boolean, toListeners: ToListeners): void {
    const handover = new Handover(req, isSocket, toListeners);
    if (isSocket) res.once('finish', () => this.warnIfOutside(handover, req, res));
    this.target.listener.call(this.target.server, req, res);
  }

  private warnIfOutside({ reachedSecurity }: Handover, req: IncomingMessage, res: ServerResponse): void {
    if (reachedSecurity || res.statusCode >= 500 || this.hasWarned) return;
    this.hasWarned = true;
    this.logger.warn(
      `The handshake for ${JSON.stringify(withoutQuery(req.url ?? ''))} did not reach security, so no listener got it. ` +
        'Give the socket a path below the prefix where security is mounted, and mount no route for it before security.',
    );
  }
}

/** Express strips the prefix under which security is mounted, and listeners expect it. */
function fullUrl({ baseUrl, url, originalUrl }: Request): string {
  return withoutQuery(originalUrl) === baseUrl && withoutQuery(url) === '/' ? baseUrl + url.slice(1) : baseUrl + url;
}

/** The client holds its body back until it is told to continue, and a filter may need that body for a CSRF token. */
function continueOnRead(req: IncomingMessage, res: ServerResponse): () => void {
  const stop = (): void => void req.off('newListener', onListener);
  const onListener = (event: string): void => {
    if (event !== 'readable' && event !== 'data') return;
    stop();
    if (!res.headersSent) res.writeContinue();
  };
  req.on('newListener', onListener);
  return stop;
}
