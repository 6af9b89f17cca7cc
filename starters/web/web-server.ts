import { once } from 'node:events';
import type { RequestListener, Server, ServerResponse } from 'node:http';
import type { ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Express, Request, Response } from 'express';
import { HaricotError, Lifecycle, type Logger } from 'haricot';
import { Connections } from './connections.js';
import type { Middleware } from './contracts.js';
import { createExpressServer } from './express-server.js';
import { finishRequest } from './finish-request.js';
import { listenFailure } from './listen-failure.js';
import { RequestBatches } from './request-batches.js';
import { RequestLocator } from './request-locator.js';
import type { ServerProperties } from './server-properties.js';
import { removeStaleSocket } from './stale-socket.js';

/** A `Middleware` that must also see what the server's other listeners get, such as upgrades. */
interface ServerMiddleware {
  attachToServer?(host: {
    server: Server;
    app: Express;
    /** The `request` listener that runs the app. */
    listener: RequestListener;
    /** Call it when a response leaves the app for another listener, so that a shutdown does not wait for it. */
    release: (res: ServerResponse) => void;
  }): void;
}

/** The HTTP server. It listens once every bean exists, and drains before any bean closes. */
export class WebServer extends Lifecycle {
  /** Node's server, for its timeouts and for libraries such as ws and socket.io. */
  readonly server: Server;
  private readonly connections: Connections;
  private readonly locator: RequestLocator;
  private readonly scheme: string;
  private bound?: AddressInfo;
  private stopped?: Promise<void>;

  /** @internal */
  constructor(
    app: Express,
    middleware: readonly Middleware[],
    private readonly properties: ServerProperties,
    private readonly logger: Logger,
    tls?: ServerOptions,
  ) {
    super();
    this.scheme = tls ? 'https' : 'http';
    this.locator = new RequestLocator(properties, logger);
    const run = (req: Request, res: Response): void => {
      // A connection that broke meanwhile has no address for the rules to check, and a body parser would skip its body.
      if (req.socket.destroyed) return this.connections.discard(res);
      const finish = (error?: unknown): void => {
        if (error && res.headersSent) this.connections.discard(res);
        finishRequest(error, req, res, logger);
      };
      if (this.locator.locate(req)) app(req, res, finish);
      else finish();
    };
    const batches = new RequestBatches(run);
    this.server = createExpressServer(
      app,
      (req, res) => {
        this.connections.track(res);
        batches.add(req, res);
      },
      batches,
      tls,
    );
    this.connections = new Connections(this.server, tls !== undefined);
    this.server.keepAliveTimeout = Math.max(properties.keepAliveTimeout.millis, 0);
    // This one closes a connection that a load balancer has opened ahead of need.
    const { headersTimeout, keepAliveTimeout, requestTimeout } = this.server;
    this.server.headersTimeout = Math.min(Math.max(headersTimeout, keepAliveTimeout), requestTimeout);

    const listener = this.server.listeners('request')[0] as RequestListener;
    this.locator.applyToListeners(this.server, listener);
    const release = (res: ServerResponse): void => this.connections.release(res);
    for (const handler of middleware as readonly ServerMiddleware[]) {
      handler.attachToServer?.({ server: this.server, app, listener, release });
    }
  }

  /** The port that was opened, or -1 if none was. */
  get port(): number {
    return this.bound?.port ?? -1;
  }

  /** Where a browser on this machine finds the app, as `http://host:port`, with the context path. */
  get url(): string {
    if (!this.bound) {
      throw new HaricotError('NOT_LISTENING', 'the web server has no URL, as it has opened no port', {
        action: 'Ask once the app has started, and with a server.port other than -1 or a socket path.',
      });
    }
    const { address, port } = this.bound;
    const host = address === '::' || address === '0.0.0.0' ? 'localhost' : address;
    return `${this.scheme}://${host.includes(':') ? `[${host}]` : host}:${port}${this.locator.contextPath}`;
  }

  override async start(): Promise<void> {
    const { port, address, socketPath } = this.properties;
    if (port === -1) return;
    try {
      if (socketPath) await removeStaleSocket(socketPath);
      await once(
        this.server.listen(socketPath ? { path: socketPath } : { port, host: address || undefined }),
        'listening',
      );
    } catch (error) {
      throw listenFailure(error as NodeJS.ErrnoException, this.properties);
    }
    this.server.on('error', (error) => this.logger.error('The server could not accept a connection', error));
    if (!socketPath) this.bound = this.server.address() as AddressInfo;
    this.logger.info(`Listening on ${socketPath || this.url}`);
  }

  override async stop(): Promise<void> {
    if (this.server.listening) this.stopped = this.drain();
    await this.stopped;
  }

  private async drain(): Promise<void> {
    const graceful = this.properties.shutdown === 'graceful';
    const cutOff = await this.connections.drain(graceful ? this.properties.shutdownTimeout.millis : 0);
    if (graceful && cutOff > 0) {
      this.logger.warn(`Cut off ${cutOff} request(s) that had not finished within server.shutdown-timeout.`);
    }
  }
}
