import type { SerializeOptions } from 'cookie';
import type { Request } from 'express';
import type { Logger } from 'haricot';

/** The attributes of a cookie that say who is sent it. */
export type CookieAttributes = Pick<SerializeOptions, 'domain' | 'httpOnly' | 'path' | 'sameSite' | 'secure'>;

/** Decides the attributes of every cookie that Haricot sets: by `session.cookie.*`, and by what browsers demand. */
export class CookiePolicy {
  private readonly warned = new Set<string>();

  constructor(
    private readonly defaults: Pick<CookieAttributes, 'sameSite' | 'secure'> = {},
    private readonly logger?: Logger,
  ) {}

  /** @param appPath the cookie's path, unless `given` has one */
  attributesOf(req: Request, name: string, given: CookieAttributes, appPath: string): CookieAttributes {
    this.warnOfConflicts(name, given);
    const sameSite = given.sameSite ?? this.defaults.sameSite ?? 'lax';
    const secure = needsSecure(name, sameSite) || (given.secure ?? this.defaults.secure ?? req.secure);
    const { domain, httpOnly } = given;
    if (isHostCookie(name)) return { path: '/', domain: undefined, httpOnly, sameSite, secure };
    // Escaped, as the client chooses the text of a prefix such as `/:tenant`.
    const path = given.path || appPath.replace(/[^\w!$%&'()*+,./:=@~-]/g, encodeURIComponent) || '/';
    return { path, domain, httpOnly, sameSite, secure };
  }

  /** Says once for each cookie which of its settings are overruled. */
  warnOfConflicts(name: string, { domain, path, sameSite, secure }: CookieAttributes): void {
    const conflicts = [
      secure === false && needsSecure(name, sameSite ?? this.defaults.sameSite) && 'secure=false',
      isHostCookie(name) && domain && 'a domain',
      isHostCookie(name) && path && path !== '/' && 'a path other than /',
    ].filter(Boolean);
    if (conflicts.length === 0 || this.warned.has(name)) return;
    this.warned.add(name);
    this.logger?.warn(
      `Browsers would drop the cookie ${name} with ${conflicts.join(' and ')}, so that is ignored. SameSite=None and ` +
        'the prefixes __Secure- and __Host- need Secure, and __Host- also needs Path=/ and no Domain. ' +
        'Remove the setting, or rename the cookie.',
    );
  }
}

function needsSecure(name: string, sameSite: CookieAttributes['sameSite']): boolean {
  return /^__(host|secure)-/i.test(name) || String(sameSite).toLowerCase() === 'none';
}

function isHostCookie(name: string): boolean {
  return /^__host-/i.test(name);
}
