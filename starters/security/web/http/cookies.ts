import { parseCookie, stringifySetCookie, type SerializeOptions } from 'cookie';
import type { Request, Response } from 'express';
import { cookieAttributesOf } from 'haricot/session';
import { basePathOf, responseHooksOf } from 'haricot/web';
import { exchangeOf } from '../chain/exchange.js';

/** Attributes of a cookie. By default its path is the app's, and `SameSite` and `Secure` are the session cookie's. */
export type CookieOptions = Pick<SerializeOptions, 'domain' | 'httpOnly' | 'maxAge' | 'path' | 'sameSite' | 'secure'>;

/** The value of a cookie of the request. It needs no cookie parser. */
export function readCookie(req: Request, name: string): string | undefined {
  return readCookies(req, name)[0];
}

/** Each value may cost a look-up in a store. */
const MAX_VALUES = 5;

/** The first few values of a cookie. A browser sends one for each path and domain that has set it, dead ones too. */
export function readCookies(req: Request, name: string): string[] {
  const { cookie } = req.headers;
  if (!cookie?.includes(name)) return [];
  const values = cookie.split(';').flatMap((pair) => (pair.includes(name) && parseCookie(pair.trim())[name]) || []);
  return [...new Set(values)].slice(0, MAX_VALUES);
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
    ...cookieAttributesOf(req, name, options, basePathOf(req) + exchangeOf(req).contextPath),
    ...(value === undefined && { maxAge: 0 }),
  });
  responseHooksOf(res).setCookie(line);
}
