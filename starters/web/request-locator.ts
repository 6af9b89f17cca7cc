import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Request } from 'express';
import { HaricotError, type Logger } from 'haricot';
import { parsePrefix, setBasePath } from './base-path.js';
import { ProxyHeaders } from './proxy/proxy-headers.js';
import type { ServerProperties } from './server-properties.js';

const IS_WITHIN = Symbol('haricot.web.isWithinContextPath');
const REQUEST_EVENTS = new Set(['request', 'checkContinue', 'checkExpectation']);

/** Applies a proxy's headers to each request and takes the context path off its URL, before anything else reads them. */
export class RequestLocator {
  readonly contextPath: string;
  private readonly proxyHeaders: ProxyHeaders;

  constructor({ servlet, forwardHeadersStrategy }: ServerProperties, logger: Logger) {
    this.contextPath = checkedContextPath(servlet.contextPath);
    this.proxyHeaders = new ProxyHeaders(forwardHeadersStrategy === 'framework', logger);
  }

  /** Says whether the request is within the context path. Only the first call changes the request. */
  locate(req: Request & { [IS_WITHIN]?: boolean }): boolean {
    return (req[IS_WITHIN] ??= this.rewrite(req));
  }

  /** Gives the server's other listeners, such as those of ws and socket.io, the same paths as the routes. */
  applyToListeners(server: Server, appListener: RequestListener): void {
    if (!this.contextPath) return;
    const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
    server.emit = (event: string, ...args: unknown[]) => {
      const hasRequest = event === 'upgrade' || REQUEST_EVENTS.has(event);
      if (!hasRequest || this.locate(args[0] as Request)) return emit(event, ...args);
      if (event === 'upgrade') refuseUpgrade(args[1] as Duplex);
      else appListener(args[0] as IncomingMessage, args[1] as ServerResponse);
      return true;
    };
  }

  private rewrite(req: Request): boolean {
    const { contextPath } = this;
    const prefix = this.proxyHeaders.apply(req);
    // A request in memory, as from trace(), names a path of the app, like the rules and the route audit.
    if (contextPath && req.socket instanceof Socket) {
      const rest = req.url.slice(contextPath.length);
      if (!req.url.startsWith(contextPath) || /^[^/?]/.test(rest)) return false;
      req.url = rest.startsWith('/') ? rest : `/${rest}`;
    }
    // As in Spring, a proxy's prefix takes the place of the context path.
    const basePath = prefix ?? contextPath;
    if (basePath) setBasePath(req, basePath);
    return true;
  }
}

function checkedContextPath(text: string): string {
  const path = parsePrefix(text.trim().replace(/[^\0-\x7f]+/g, encodeURI));
  if (path !== undefined) return path;
  throw new HaricotError('INVALID_PROPERTY', 'the property server.servlet.context-path is not a plain path', {
    action: 'Write a path that starts with a slash, such as /shop, with no dot segment, pattern or query.',
  });
}

function refuseUpgrade(socket: Duplex): void {
  socket.on('error', () => socket.destroy());
  socket.end('HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 0\r\n\r\n', () => socket.destroy());
}
