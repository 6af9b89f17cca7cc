import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { GeneratedPage, sendError } from 'haricot/web';
import type { Filter, FilterChain } from '../chain/filter.js';
import { requestedHost } from '../transport/requested-host.js';
import type { CorsConfigurationSource } from './cors-configuration-source.js';
import { checkCorsConfiguration } from './cors-configuration.js';
import { decideCors, isPreflight } from './cors-decision.js';

const VARY = 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers';

/** Allows or rejects cross-origin requests. It responds to preflight requests itself, as they carry no credentials. */
export class CorsFilter implements Filter {
  constructor(
    readonly source: CorsConfigurationSource,
    private readonly logger?: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    // Set Vary even without an Origin, or a cache could serve this response to a request that has one.
    if (res.hasHeader('vary')) res.vary(VARY);
    else res.setHeader('Vary', VARY);
    const { origin } = req.headers;
    if (origin === undefined) return chain();
    if (!isOwnOrigin(req, origin) && !res.hasHeader('access-control-allow-origin')) {
      return this.process(req, res, origin, chain);
    }
    return isPreflight(req) ? res.end() : chain();
  }

  private async process(req: Request, res: Response, origin: string, chain: FilterChain): Promise<unknown> {
    const configuration = await this.source.getCorsConfiguration(req);
    if (!configuration) return isPreflight(req) ? this.reject(res, 'its path has no configuration') : chain();
    // A custom source can return a different configuration for each request.
    checkCorsConfiguration(configuration);
    const decision = decideCors(req, origin, configuration);
    if ('rejection' in decision) return this.reject(res, decision.rejection);
    res.set(decision.headers);
    return isPreflight(req) ? res.end() : chain();
  }

  private reject(res: Response, reason: string): void {
    this.logger?.debug(`A CORS request was rejected: ${reason}.`);
    if (GeneratedPage.isWantedBy(res.req)) sendError(res.req, res, 403, 'Invalid CORS request');
    else res.status(403).type('text').end('Invalid CORS request');
  }
}

export function isOwnOrigin(req: Request, origin: string): boolean {
  // Under `Referrer-Policy: no-referrer`, a page's own form hides its origin. No script can set Sec-Fetch-Site.
  if (origin === 'null') return req.headers['sec-fetch-site'] === 'same-origin';
  const host = requestedHost(req);
  if (!host) return false;
  // Some proxies report a WebSocket's scheme, and the page's origin has the HTTP one.
  const protocol = req.protocol.replace(/^ws/, 'http');
  const isUsualPort = host.port === undefined || host.port === (protocol === 'https' ? 443 : 80);
  return origin === `${protocol}://${host.name.toLowerCase()}${isUsualPort ? '' : `:${host.port}`}`;
}
