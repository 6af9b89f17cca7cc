import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { sendError } from 'haricot/web';
import type { Filter, FilterChain } from '../chain/filter.js';
import { redirectTo } from '../http/responses.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import type { PortMapper } from './port-mapper.js';
import { requestedHost } from './requested-host.js';

/** Redirects a plain HTTP request to the same URL on HTTPS. */
export class HttpsRedirectFilter implements Filter {
  #hasWarnedOfProxy = false;
  #hasWarnedOfPort = false;

  /** @internal */
  constructor(
    private readonly matcher: RequestMatcher,
    private readonly portMapper: PortMapper,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    if (req.secure || !this.matcher.match(req)) return chain();
    this.#warnOfUntrustedProxy(req);
    const host = requestedHost(req);
    // Anything else could change the host of the redirect URL.
    if (!host || !req.originalUrl.startsWith('/')) return sendError(req, res, 400, 'The host or path is malformed.');
    const port = host.port === undefined ? 443 : this.portMapper.lookupHttpsPort(host.port);
    if (port === undefined) {
      this.#warnOfPort(host.port!);
      return sendError(req, res, 400, 'HTTPS is required, and this port has no HTTPS port.');
    }
    redirectTo(res, `https://${host.name}${port === 443 ? '' : `:${port}`}${req.originalUrl}`);
  }

  /** Warns only once, because any client can send any port. */
  #warnOfPort(httpPort: number): void {
    if (this.#hasWarnedOfPort) return;
    this.#hasWarnedOfPort = true;
    this.logger.warn(
      `The HTTP port ${httpPort} has no HTTPS port to redirect to. If the app is meant to be reached there, ` +
        `add http.portMapper((ports) => ports.http(${httpPort}).mapsTo(8443)).`,
    );
  }

  #warnOfUntrustedProxy(req: Request): void {
    if (this.#hasWarnedOfProxy || req.get('X-Forwarded-Proto') !== 'https') return;
    this.#hasWarnedOfProxy = true;
    this.logger.warn(
      'A request that says X-Forwarded-Proto: https was redirected to HTTPS, as its sender is not a trusted proxy. ' +
        'Behind a proxy that terminates TLS, this causes a redirect loop: set server.trust-proxy.',
    );
  }
}
