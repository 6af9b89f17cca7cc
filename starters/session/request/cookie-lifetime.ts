import { HaricotError } from 'haricot';
import type { SessionValue } from '../store/session-values.js';

/** How long a session's cookie lasts, once the app has set `req.session.cookie.maxAge`. In milliseconds. */
export interface CookieLifetime {
  readonly maxAge: number;
  readonly expires: number;
}

/** Neither `propertyKey` nor `attributeKey` gives this key. */
export const LIFETIME_KEY = '!cookie';

/** Browsers shorten any longer lifetime to 400 days. */
const LONGEST = 400 * 24 * 60 * 60 * 1000;

export function lifetimeFromNow(maxAge: number): CookieLifetime {
  return { maxAge, expires: Date.now() + Math.max(0, Math.min(maxAge, LONGEST)) };
}

export function encodeLifetime(lifetime: CookieLifetime | null): string | undefined {
  return lifetime ? JSON.stringify([1, lifetime]) : undefined;
}

export function decodeLifetime(stored: SessionValue | undefined): CookieLifetime | null {
  return typeof stored === 'string' ? (JSON.parse(stored) as [1, CookieLifetime])[1] : null;
}

/** Reads what is assigned to `maxAge` or `expires`. `null` stands for a cookie that ends with the browser. */
export function maxAgeOf(value: unknown): number | null {
  if (value === null || value === undefined || value === false) return null;
  const maxAge = typeof value === 'object' ? Number(value) - Date.now() : value;
  if (typeof maxAge === 'number' && Number.isFinite(maxAge)) return maxAge;
  throw new HaricotError('INVALID_SESSION_COOKIE', 'req.session.cookie was given a lifetime that is not valid', {
    action: 'Set maxAge to a number of milliseconds or expires to a Date, or either to null.',
  });
}
