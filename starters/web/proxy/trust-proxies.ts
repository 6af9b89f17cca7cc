import type { Express } from 'express';
import { HaricotError } from 'haricot';
import type { ServerProperties } from '../server-properties.js';

/** Express's compiled `trust proxy` setting. Hop 0 is the peer of the connection. */
export type TrustsProxy = (address: string | undefined, hop: number) => boolean;

const INTERNAL_PROXIES = 'loopback, linklocal, uniquelocal, 100.64.0.0/10';

/** Tells Express whose `X-Forwarded-*` headers to believe. With neither property set, the app's own setting stays. */
export function trustProxies(app: Express, properties: ServerProperties): void {
  applySetting(app, properties);
  if (!properties.socketPath) return;
  // The peer of a socket file has no address, and is on this machine.
  const trusts = app.get('trust proxy fn') as TrustsProxy;
  app.set('trust proxy', ((address, hop) => trusts(address ?? '127.0.0.1', hop)) satisfies TrustsProxy);
}

function applySetting(app: Express, { trustProxy, forwardHeadersStrategy }: ServerProperties): void {
  const text = trustProxy?.trim() || (forwardHeadersStrategy === 'none' ? undefined : INTERNAL_PROXIES);
  if (text === undefined) return;
  try {
    app.set('trust proxy', settingOf(text));
  } catch (cause) {
    throw new HaricotError('INVALID_TRUST_PROXY', `server.trust-proxy cannot be ${JSON.stringify(text)}`, {
      action: 'Give true, false, a number of proxies, or a list such as "loopback, 10.0.0.0/8".',
      cause,
    });
  }
}

function settingOf(text: string): boolean | number | string {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  return /^\d+$/.test(text) ? Number(text) : text;
}
