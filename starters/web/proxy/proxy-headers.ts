import { isIP } from 'node:net';
import type { Request } from 'express';
import type { Logger } from 'haricot';
import { parsePrefix } from '../base-path.js';
import { parseForwarded, withoutPort } from './forwarded-header.js';
import type { TrustsProxy } from './trust-proxies.js';

const UNKNOWN = 'unknown';

/** Rewrites what a trusted proxy says into the `X-Forwarded-*` headers from which Express reads `req.ip` and the rest. */
export class ProxyHeaders {
  private readonly warnings = new Set<string>();

  /** @param isFramework whether `Forwarded`, `X-Forwarded-Ssl` and `X-Forwarded-Prefix` count too */
  constructor(
    private readonly isFramework: boolean,
    private readonly logger: Logger,
  ) {}

  /** Returns the prefix that the proxy has stripped, if it names one. */
  apply(req: Request): string | undefined {
    const { headers } = req;
    const addresses = headers['x-forwarded-for'] as string | undefined;
    if (addresses?.includes(':') && isFromTrustedProxy(req)) {
      headers['x-forwarded-for'] = addresses.replace(/[^\s,]+/g, withoutPort);
    }
    if (!this.isFramework) return undefined;

    const { forwarded, 'x-forwarded-prefix': prefix, 'x-forwarded-ssl': ssl } = headers;
    if (!forwarded && !prefix && !ssl) return undefined;
    if (!isFromTrustedProxy(req)) {
      this.warnOnce(
        "A request's Forwarded or X-Forwarded-* headers were ignored, as its sender is not a trusted proxy. If it " +
          "should be, set server.trust-proxy (in an Express app of your own, 'trust proxy').",
      );
      return undefined;
    }
    if (ssl === 'on') headers['x-forwarded-proto'] ??= 'https';
    if (forwarded) this.applyForwarded(req, forwarded);
    return prefix ? this.prefixOf(String(prefix)) : undefined;
  }

  private applyForwarded(req: Request, header: string): void {
    const { headers } = req;
    const elements = parseForwarded(header);
    if (!elements) {
      // A client's open quote may have swallowed what the proxy appended.
      headers['x-forwarded-for'] = UNKNOWN;
      return;
    }

    let trustedHops = 1;
    if (elements.some((element) => element.has('for'))) {
      const otherClient = headers['x-forwarded-for'] ? req.ip : undefined;
      const addresses = elements.map((element) => withoutPort(element.get('for') ?? ''));
      headers['x-forwarded-for'] = addresses.map((address) => (isIP(address) ? address : UNKNOWN)).join(', ');
      trustedHops = req.ips.length;
      // Most proxies write one of the two headers and pass the other on as the client sent it.
      if (otherClient !== undefined && otherClient !== req.ip) {
        headers['x-forwarded-for'] = UNKNOWN;
        this.warnOnce(
          "Forwarded and X-Forwarded-For name different clients, so the request's address counts as unknown. " +
            'Have the proxy remove the header that it does not write.',
        );
      }
    }

    // Any element before that of the outermost trusted proxy is the client's own.
    const outermost = elements.at(-trustedHops);
    const proto = outermost?.get('proto')?.toLowerCase();
    if (proto === 'http' || proto === 'https') headers['x-forwarded-proto'] = proto;
    const host = outermost?.get('host');
    if (host && /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i.test(host)) {
      headers['x-forwarded-host'] = host;
      delete headers['x-forwarded-port'];
    }
  }

  /** Each of several proxies may have added a prefix of its own. */
  private prefixOf(header: string): string | undefined {
    const prefixes = header.split(',').map((each) => parsePrefix(each.trim()));
    if (!prefixes.includes(undefined)) return prefixes.join('');
    this.warnOnce('An X-Forwarded-Prefix was ignored, as it is not a plain path such as /shop.');
    return undefined;
  }

  /** Only once, because any client can cause these. */
  private warnOnce(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.logger.warn(message);
  }
}

function isFromTrustedProxy({ app, socket }: Request): boolean {
  return (app.get('trust proxy fn') as TrustsProxy)(socket.remoteAddress, 0);
}
