import { validateHeaderName, validateHeaderValue } from 'node:http';
import type { Request, Response } from 'express';
import { type Awaitable, HaricotError } from 'haricot';
import { preventSharedCaching, responseHooksOf } from 'haricot/web';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';

/** Adds headers to a response, just before they are sent. */
export type HeaderWriter = (req: Request, res: Response) => void;

/** Writes one header, unless the route has set it. */
export function staticHeader(name: string, value: string): HeaderWriter {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch (cause) {
    throw new HaricotError('INVALID_HEADER', `the header ${JSON.stringify(name)} has no valid name and value`, {
      action: 'Write its value on one line, in Latin-1.',
      cause,
    });
  }
  const key = name.toLowerCase();
  return (_req, res) => {
    if (!res.hasHeader(key)) res.setHeader(name, value);
  };
}

/** What `sendFile`, `download` and `express.static` write when the app has said nothing of caching. */
const EXPRESS_DEFAULT = 'public, max-age=0';

/** Forbids caching, unless the route allows it. Behind a rule, it can allow that to the browser alone. */
export const noCaching: HeaderWriter = (req, res) => {
  const { restricted, context } = exchangeOf(req);
  const isPrivate = restricted ?? isAuthenticated(context.authentication);
  const cacheControl = res.getHeader('cache-control');
  const routeDecided = cacheControl !== undefined || res.hasHeader('expires') || res.hasHeader('pragma');
  if (isPrivate && !routeDecided && res.getHeaderNames().some(mayAddressCdn)) preventSharedCaching(res);
  if (!routeDecided && res.statusCode === 304) return;
  if (routeDecided && isPrivate) preventSharedCaching(res);
  if (routeDecided && !(isPrivate && cacheControl === EXPRESS_DEFAULT)) return;
  res.setHeader('Cache-Control', 'no-cache, no-store, max-age=0, must-revalidate');
  res.setHeader('Pragma', 'no-cache');
  res.setHeader('Expires', '0');
};

/** A quick test that spares most responses the full one. A CDN obeys its own header before `Cache-Control`. */
function mayAddressCdn(name: string): boolean {
  return name.endsWith('-control') || name === 'x-accel-expires';
}

export function onlyIf(applies: (req: Request) => boolean, write: HeaderWriter): HeaderWriter {
  return (req, res) => {
    if (applies(req)) write(req, res);
  };
}

/** Adds the security headers to every response. It does so last, so a route's own headers can be respected. */
export class HeaderWriterFilter implements Filter {
  constructor(readonly writers: readonly HeaderWriter[]) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    responseHooksOf(res).beforeHeaders(() => {
      for (const write of this.writers) write(req, res);
    });
    return chain();
  }
}
