import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { hostOf } from '../chain/express-versions.js';
import { HttpFirewall, RequestRejectedException } from './http-firewall.js';

/** Options that change what a `StrictHttpFirewall` allows. */
export interface StrictHttpFirewallOptions {
  /** Replaces DELETE, GET, HEAD, OPTIONS, PATCH, POST and PUT. */
  allowedHttpMethods?: readonly string[];
  /** Any method at all, TRACE too. */
  unsafeAllowAnyHttpMethod?: boolean;
  /** `;` and `%3B` in the path. */
  allowSemicolon?: boolean;
  /** `%25` in the path. */
  allowUrlEncodedPercent?: boolean;
  /** `%2F` in the path. Rules see it as a slash, while Express's routes see it as part of a segment. */
  allowUrlEncodedSlash?: boolean;
  /** The app's host names, without a port, or a test of `req.hostname` in lower case. By default, any. */
  allowedHostnames?: readonly string[] | ((hostname: string) => boolean);
}

const DEFAULT_METHODS = ['DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT'];

/** Most targets: segments of letters, digits and `_~.-` with no dot in front, and a query of visible ASCII but `#`. */
const PLAIN_TARGET = /^(?=\/)(?:\/[\w~-][\w~.-]*)*\/?(?:\?[!"$-~]*)?$/;

/** With one of these anywhere in the target, Express hands it to `url.parse`, which trims, cuts and rewrites it. */
const REPARSED = /[\t\n\f\r #\xa0\ufeff]/;

const HOST_AND_PORT = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d*)?$/i;

/** Checked in both the raw and the decoded path, so that double encoding hides nothing. */
const FORBIDDEN: readonly { what: string; pattern: RegExp; unless?: keyof StrictHttpFirewallOptions }[] = [
  { what: 'a semicolon', pattern: /;|%3b/i, unless: 'allowSemicolon' },
  { what: 'an encoded slash', pattern: /%2f/i, unless: 'allowUrlEncodedSlash' },
  { what: 'an encoded percent sign', pattern: /%25/, unless: 'allowUrlEncodedPercent' },
  { what: 'an encoded period', pattern: /%2e/i },
  { what: 'a double slash', pattern: /\/\// },
  { what: 'a backslash', pattern: /\\|%5c/i },
  { what: 'a null character', pattern: /\0|%00/ },
  { what: 'a line break', pattern: /[\n\r\u2028\u2029]|%0[ad]/i },
  { what: 'a dot segment', pattern: /\/\.\.?(?:\/|$)/ },
];

/**
 * The default firewall. It rejects unusual methods and ambiguous paths, and never normalizes a request.
 *
 * @example
 * ```ts
 * new StrictHttpFirewall({ allowSemicolon: true, allowedHostnames: ['example.com'] });
 * ```
 */
export class StrictHttpFirewall extends HttpFirewall {
  private readonly methods?: ReadonlySet<string>;
  private readonly forbidden: typeof FORBIDDEN;
  private readonly allowsHostname?: (hostname: string) => boolean;

  constructor(options: StrictHttpFirewallOptions = {}) {
    super();
    const { allowedHttpMethods = DEFAULT_METHODS, unsafeAllowAnyHttpMethod, allowedHostnames } = options;
    if (!unsafeAllowAnyHttpMethod) this.methods = new Set(allowedHttpMethods.map((method) => method.toUpperCase()));
    this.forbidden = FORBIDDEN.filter(({ unless }) => !(unless && options[unless]));
    this.allowsHostname = typeof allowedHostnames === 'object' ? oneOf(allowedHostnames) : allowedHostnames;
  }

  check(req: Request): void {
    // A Spring Boot app responds to TRACE with 405, as its server rejects that method before the firewall sees it.
    const methodStatus = req.method === 'TRACE' ? 405 : 400;
    if (this.methods && !this.methods.has(req.method)) reject('its HTTP method is not allowed', methodStatus);
    if (!PLAIN_TARGET.test(req.originalUrl)) this.checkTarget(req.originalUrl);
    // Express ends the host name at the first colon, so `example.com:1@elsewhere` would pass for example.com.
    if (
      this.allowsHostname &&
      !(HOST_AND_PORT.test(hostOf(req) ?? '') && this.allowsHostname(req.hostname.toLowerCase()))
    ) {
      reject('its host name is not allowed');
    }
  }

  private checkTarget(target: string): void {
    if (!target.startsWith('/')) reject('its target does not start with a slash');
    if (REPARSED.test(target)) reject('its target contains white space or a fragment');
    const [path = ''] = target.split('?', 1);
    if (/[^ -~]/.test(path)) reject('its path contains a character that is not printable ASCII');
    const decoded = decode(path);
    const found = this.forbidden.find(({ pattern }) => pattern.test(path) || pattern.test(decoded));
    if (found) reject(`its path contains ${found.what}`);
  }
}

function oneOf(hostnames: readonly string[]): (hostname: string) => boolean {
  const wrong = hostnames.find((hostname) => !HOST_AND_PORT.test(hostname) || /:\d*$/.test(hostname));
  if (wrong !== undefined) {
    throw new HaricotError('INVALID_HOSTNAME', `"${wrong}" in allowedHostnames is not a host name`, {
      action: 'Write it without scheme, port or wildcard, as in "example.com" or "[::1]", or give a function.',
    });
  }
  const allowed = new Set(hostnames.map((hostname) => hostname.toLowerCase()));
  return (hostname) => allowed.has(hostname);
}

function decode(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return reject('its path contains a malformed escape');
  }
}

function reject(reason: string, status?: number): never {
  throw new RequestRejectedException(`The request was rejected because ${reason}.`, status);
}
