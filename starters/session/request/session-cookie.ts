import { stringifySetCookie } from 'cookie';
import type { Request } from 'express';
import { HaricotError } from 'haricot';
import type { SessionCookieProperties } from '../session-properties.js';

const EXPIRED = { maxAge: 0, expires: new Date(0) };

/** Reads and writes the cookie that carries a session's id. */
export class SessionCookie {
  /** Finds the first cookie of the name. To parse the header would also cost a string for each of the others. */
  private readonly pattern: RegExp;

  constructor(private readonly properties: SessionCookieProperties) {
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
    this.pattern = new RegExp(String.raw`(?:^|;)[ \t]*${name.replace(/\W/g, '\\$&')}[ \t]*=[ \t]*([^;]*[^; \t])?`);
  }

  read(req: Request): string | undefined {
    return this.pattern.exec(req.headers.cookie ?? '')?.[1];
  }

  /** The `Set-Cookie` line that gives the client this id or, without an id, clears the cookie. */
  header(req: Request, mountPath: string, id: string | undefined): string {
    const { name, path, domain, sameSite, secure } = this.properties;
    return stringifySetCookie(name, id ?? '', {
      // A prefix with a parameter is spelled by the client.
      path: path || mountPath.replace(/[^\w!$%&'()*+,./:=@~-]/g, encodeURIComponent) || '/',
      domain,
      sameSite,
      secure: secure ?? (sameSite === 'none' || req.secure),
      httpOnly: true,
      ...(id === undefined && EXPIRED),
    });
  }
}

function invalid(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_SESSION_COOKIE', `the session cookie cannot work: ${reason}`, { action });
}
