import type { Request, Response } from 'express';
import { basePathOf } from 'haricot/web';
import { exchangeOf, queryOf } from '../chain/exchange.js';
import { requestedHost } from '../transport/requested-host.js';

/** Responds with 302. A path is taken as relative to the prefix under which security is mounted. */
export function sendRedirect(req: Request, res: Response, url: string): void {
  redirectTo(res, url.startsWith('/') ? withinApp(req, url) : url);
}

export function redirectTo(res: Response, location: string): void {
  res.status(302).location(location).end();
}

/**
 * The absolute URL of the app, with its prefix and without a final slash, as the client or a trusted proxy names it.
 * The client chooses the host, so do not use it for a link that is sent to someone else, as by mail.
 */
export function baseUrlOf(req: Request): string {
  const host = requestedHost(req);
  const origin = host && `${req.secure ? 'https' : 'http'}://${host.name}${host.port ? `:${host.port}` : ''}`;
  if (!origin || !URL.canParse(origin)) {
    throw Object.assign(new Error('The request has no valid Host header.'), { status: 400, expose: true });
  }
  return new URL(origin).origin + withinApp(req, '/').slice(0, -1);
}

/** A path of the app as a browser must ask for it: with the base path, and the prefix under which security is mounted. */
export function withinApp(req: Request, path: string): string {
  return localPath(basePathOf(req) + exchangeOf(req).contextPath + (/^[^/?#]/.test(path) ? `/${path}` : path));
}

/** A browser reads `//host` and `/\host` as another site. */
export function localPath(path: string): string {
  return path.replace(/^[/\\\s]*/, '/');
}

/** Hands the request, with its method and body, to the route of another path. No rule is asked about that path. */
export function forward(req: Request, url: string): void {
  const exchange = exchangeOf(req);
  req.url = url.includes('?') ? url : url + queryOf(req.url);
  req.originalUrl = basePathOf(req) + exchange.contextPath + req.url;
  exchange.forwarded = true;
  exchange.trace?.({ kind: 'routes' });
  exchange.toRoutes();
}
