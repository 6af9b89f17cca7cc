import { parseCookie, stringifySetCookie, type SerializeOptions } from 'cookie';
import type { Request, Response } from 'express';
import { responseHooksOf } from 'haricot/web';
import { exchangeOf } from '../chain/exchange.js';

/** Attributes of a cookie. By default its path is the app's, and it is `SameSite=Lax`, and `Secure` over HTTPS. */
export type CookieOptions = Pick<SerializeOptions, 'domain' | 'httpOnly' | 'maxAge' | 'path' | 'sameSite' | 'secure'>;

/** The value of a cookie of the request. It needs no cookie parser. */
export function readCookie(req: Request, name: string): string | undefined {
  const { cookie } = req.headers;
  return (cookie?.includes(name) && parseCookie(cookie)[name]) || undefined;
}

/** Sets a cookie, or clears it if there is no value, in place of what this response had for it. */
export function writeCookie(
  req: Request,
  res: Response,
  name: string,
  value: string | undefined,
  options: CookieOptions = {},
): void {
  const line = stringifySetCookie(name, value ?? '', {
    ...options,
    // Escaped, as the client chooses the text of a prefix such as `/:tenant`.
    path: options.path ?? (exchangeOf(req).contextPath.replace(/[^\w!$%&'()*+,./:=@~-]/g, encodeURIComponent) || '/'),
    sameSite: options.sameSite ?? 'lax',
    secure: options.secure ?? req.secure,
    ...(value === undefined && { maxAge: 0 }),
  });
  responseHooksOf(res).setCookie(line);
}
