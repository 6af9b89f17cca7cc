import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import type { Filter, FilterChain } from '../chain/filter.js';
import { requestedHost } from '../transport/requested-host.js';
import type { CorsConfigurationSource } from './cors-configuration-source.js';
import { checkCorsConfiguration } from './cors-configuration.js';
import { decideCors, isPreflight } from './cors-decision.js';

const VARY = 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers';

/** Allows or refuses requests from other origins. It answers preflight requests itself, as they carry no login. */
export class CorsFilter implements Filter {
  constructor(
    readonly source: CorsConfigurationSource,
    private readonly logger?: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    // Also without an Origin, or a cache would hand this answer to a request that has one.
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
    if (!configuration) return isPreflight(req) ? this.refuse(res, 'its path has no configuration') : chain();
    // A source of the app's own can make up a configuration for each request.
    checkCorsConfiguration(configuration);
    const decision = decideCors(req, origin, configuration);
    if ('refusal' in decision) return this.refuse(res, decision.refusal);
    res.set(decision.headers);
    return isPreflight(req) ? res.end() : chain();
  }

  private refuse(res: Response, reason: string): void {
    this.logger?.debug(`A CORS request was refused: ${reason}.`);
    res.status(403).type('text').end('Invalid CORS request');
  }
}

export function isOwnOrigin(req: Request, origin: string): boolean {
  const host = requestedHost(req);
  if (!host) return false;
  // Some proxies report a WebSocket's scheme, and the page's origin has the HTTP one.
  const protocol = req.protocol.replace(/^ws/, 'http');
  const isUsualPort = host.port === undefined || host.port === (protocol === 'https' ? 443 : 80);
  return origin === `${protocol}://${host.name.toLowerCase()}${isUsualPort ? '' : `:${host.port}`}`;
}
