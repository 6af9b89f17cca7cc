import type { Request } from 'express';
import { HaricotError, type Logger } from 'haricot';
import { withinApp } from 'haricot/security';
import type { WebServer } from 'haricot/web';

const FIX = "Set accounts.base-url to the app's public URL, such as https://app.example.com.";
export const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

/** Checks `accounts.base-url`, and returns it without a final slash. Only development may do without it. */
export function checkedBaseUrl(
  text: string | undefined,
  { contextPath, isDevelopment, logger }: { contextPath: string; isDevelopment: boolean; logger: Logger },
): string | undefined {
  if (!text?.trim()) {
    if (isDevelopment) return undefined;
    throw new HaricotError('INVALID_ACCOUNTS', 'accounts.base-url is not set, so mails can have no links', {
      action: FIX,
    });
  }
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname) {
    const problem = 'accounts.base-url is not an http or https URL without a login, a query or a fragment';
    throw new HaricotError('INVALID_ACCOUNTS', problem, { action: FIX });
  }
  if (!isDevelopment && url.protocol === 'http:' && !LOOPBACK.test(url.hostname)) {
    logger.warn('accounts.base-url is plain HTTP, so mailed links and new passwords travel unencrypted. Use https.');
  }
  return url.origin + (url.pathname === '/' ? contextPath : url.pathname).replace(/\/+$/, '');
}

/** The address on which the app listens. Unlike the Host header, a client cannot choose it. */
export function ownUrl(req: Request, server: WebServer | undefined): string {
  if (server && server.port > 0) return server.url;
  const { localAddress = '', localPort } = req.socket;
  if (!localPort) throw new HaricotError('INVALID_ACCOUNTS', 'the app has no port to link to', { action: FIX });
  const address = localAddress.replace(/^::ffff:/, '').replace(/^::1$/, 'localhost');
  const host = address.includes(':') ? `[${address}]` : address;
  return `${'encrypted' in req.socket ? 'https' : 'http'}://${host}:${localPort}${withinApp(req, '/').slice(0, -1)}`;
}
