import type { Request, Response } from 'express';
import { readCookie, writeCookie } from '../http/cookies.js';

/** What the login page shows of a login that has to be repeated. */
export interface LastAttempt {
  readonly username?: string | undefined;
  /** When throttling ends, in milliseconds since 1970. */
  readonly retryAt?: number | undefined;
}

/** A cookie carries it across the redirect, as a URL would end up in logs and a stateless chain has no session. */
const COOKIE = 'login-attempt';
const LIFETIME_SECONDS = 60;
const LONGEST_NAME = 256;

export function keepAttempt(req: Request, res: Response, { username = '', retryAt }: LastAttempt): void {
  const name = Buffer.from(username.length <= LONGEST_NAME ? username : '').toString('base64url');
  writeCookie(req, res, COOKIE, `${retryAt ?? ''}.${name}`, { httpOnly: true, maxAge: LIFETIME_SECONDS });
}

/** The attempt that this browser has just been redirected from, or an empty one. */
export function lastAttempt(req: Request): LastAttempt {
  const [, retryAt, name] = /^(\d{0,15})\.([\w-]{0,1024})$/.exec(readCookie(req, COOKIE) ?? '') ?? [];
  return {
    username: name ? Buffer.from(name, 'base64url').toString() : undefined,
    retryAt: retryAt ? Number(retryAt) : undefined,
  };
}

export function forgetAttempt(req: Request, res: Response): void {
  if (readCookie(req, COOKIE) !== undefined) writeCookie(req, res, COOKIE, undefined);
}
