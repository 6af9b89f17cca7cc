import { stringifySetCookie } from 'cookie';
import type { Request } from 'express';
import { HaricotError, type Logger } from 'haricot';
import { type CookieAttributes, CookiePolicy } from '../cookie-policy.js';
import type { SessionCookieProperties } from '../session-properties.js';
import type { CookieLifetime } from './cookie-lifetime.js';

const EXPIRED = { maxAge: 0, expires: new Date(0) };
const NONE: readonly string[] = [];

/** What a response tells the client. Without a secret, the cookie is cleared. */
export interface CookieUpdate {
  readonly secret: string | undefined;
  readonly lifetime: CookieLifetime | null;
  readonly hasUser: boolean;
}

/**
 * Reads and writes the cookie that carries a session's id.
 *
 * A link from another site comes without a `SameSite=Strict` cookie, and a new one would replace it and so end the login.
 * An anonymous session that such a request creates goes into a guest cookie, until a request shows both.
 */
export class SessionCookie {
  readonly policy: CookiePolicy;
  private readonly guestName: string;
  /** Finds the cookies of the name. To parse the header would also cost a string for each of the others. */
  private readonly pattern: RegExp;
  private readonly guestPattern: RegExp | undefined;

  constructor(
    private readonly properties: SessionCookieProperties,
    logger?: Logger,
  ) {
    const { name, path, domain, sameSite, secure } = properties;
    try {
      stringifySetCookie(name, '', { path, domain });
    } catch (cause) {
      throw invalid((cause as Error).message, 'Correct session.cookie.name, .path or .domain.');
    }
    if (path && !path.startsWith('/')) throw invalid('its path is relative', 'Begin session.cookie.path with a slash.');
    if (sameSite === 'none' && secure === false) {
      throw invalid('browsers drop a SameSite=None cookie that is not Secure', 'Remove session.cookie.secure=false.');
    }
    this.policy = new CookiePolicy({ sameSite, secure }, logger);
    this.policy.warnOfConflicts(name, properties);
    this.guestName = `${name}-guest`;
    this.pattern = patternOf(name);
    this.guestPattern = sameSite === 'strict' ? patternOf(this.guestName) : undefined;
  }

  /** The values of all cookies of the name, in the order sent. */
  read(req: Request): readonly string[] {
    return valuesOf(req, this.pattern);
  }

  readGuest(req: Request): readonly string[] {
    return this.guestPattern ? valuesOf(req, this.guestPattern) : NONE;
  }

  /** Whether the browser may have a session cookie that it has kept from this request. */
  mayBeWithheld(req: Request): boolean {
    return this.guestPattern !== undefined && isCrossSite(req) && this.read(req).length === 0;
  }

  attributes(req: Request, appPath: string): CookieAttributes {
    const { name, path, domain } = this.properties;
    return this.policy.attributesOf(req, name, { path, domain, httpOnly: true }, appPath);
  }

  /** The `Set-Cookie` lines that give the client this secret, or take it away. */
  headers(req: Request, appPath: string, { secret, lifetime, hasUser }: CookieUpdate): string[] {
    const attributes = this.attributes(req, appPath);
    const line = (name: string, value: string | undefined, sameSite = attributes.sameSite): string =>
      stringifySetCookie(name, value ?? '', {
        ...attributes,
        sameSite,
        ...(value === undefined ? EXPIRED : lifetime && expiryOf(lifetime)),
      });
    // Lax, so that it comes back on the redirect to the login page, which still counts as cross-site.
    if (!hasUser && this.mayBeWithheld(req)) return [line(this.guestName, secret, 'lax')];
    const own = line(this.properties.name, secret);
    return this.readGuest(req).length > 0 ? [own, line(this.guestName, undefined)] : [own];
  }
}

function patternOf(name: string): RegExp {
  return new RegExp(String.raw`(?:^|;)[ \t]*${name.replace(/\W/g, '\\$&')}[ \t]*=[ \t]*([^;]*[^; \t])?`, 'g');
}

function valuesOf({ headers: { cookie } }: Request, pattern: RegExp): readonly string[] {
  if (cookie === undefined) return NONE;
  const values: string[] = [];
  for (let match = pattern.exec(cookie); match; match = pattern.exec(cookie)) if (match[1]) values.push(match[1]);
  return values;
}

/** Over plain HTTP, browsers send no `Sec-Fetch-Site`. */
function isCrossSite(req: Request): boolean {
  const { referer, 'sec-fetch-site': site } = req.headers;
  if (site !== undefined) return site === 'cross-site';
  return referer !== undefined && URL.canParse(referer) && new URL(referer).hostname !== req.hostname;
}

function expiryOf({ expires }: CookieLifetime): { maxAge: number; expires: Date } {
  return { maxAge: Math.max(0, Math.ceil((expires - Date.now()) / 1000)), expires: new Date(expires) };
}

function invalid(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_SESSION_COOKIE', `the session cookie cannot work: ${reason}`, { action });
}
