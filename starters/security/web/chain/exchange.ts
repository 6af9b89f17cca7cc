import type { IncomingMessage } from 'node:http';
import type { NextFunction, Request } from 'express';
import { HaricotError } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { SecurityContext } from '../../core/context/security-context-holder.js';
import type { DeferredCsrfToken } from '../csrf/deferred-csrf-token.js';
import { RequestRejectedException } from '../firewall/http-firewall.js';
import type { RequestParameters } from '../http/request-parameters.js';
import type { Handover } from '../server/handover.js';
import type { Admission } from './admission.js';
import type { RequestTrace } from './request-trace.js';
import type { SecurityFilterChain } from './security-filter-chain.js';

const EXCHANGE = Symbol('haricot.security.exchange');

/** What the filters know of one request, beside the request itself. */
export class Exchange {
  /** Any request may turn out to be a login, which a revocation after this moment refuses. */
  readonly arrival = performance.now();
  readonly context = new SecurityContext();
  /** The prefix under which security is mounted. Rules, pages and redirects are all relative to it. */
  readonly contextPath: string;
  chain: SecurityFilterChain | undefined = undefined;
  csrfToken: DeferredCsrfToken | undefined = undefined;
  parameters: Promise<RequestParameters> | undefined = undefined;
  /** Whether the request has been sent to another route, which it reaches without passing the filters again. */
  forwarded = false;
  /** Whether the caller is known for this request alone, as by a bearer token, which no session may outlive. */
  transientLogin = false;
  /** The latest token that a manager accepted in this request, and the name of the user whom it proved. */
  checked: { token: Authentication; name: string } | undefined = undefined;
  /** Set if the filters end at the server's listeners, and not straight at the routes. */
  handover: Handover | undefined = undefined;
  /** Set once the filters have let the request through. */
  admission: Admission | undefined = undefined;
  /** Whether a rule other than `permitAll()` applied. It stays unset in a chain without rules. */
  restricted: boolean | undefined = undefined;
  private parsedUrl = '';
  private decodedPath = '';

  /** @param toRoutes leaves the filters for whatever Express has next */
  constructor(
    private readonly req: Request,
    public toRoutes: NextFunction,
    public trace: RequestTrace | undefined,
  ) {
    this.contextPath = req.baseUrl;
    (req as Carrier)[EXCHANGE] = this;
  }

  /** The percent-decoded path below the context path. It follows `req.url`, which a filter may rewrite. */
  get path(): string {
    const { url } = this.req;
    if (url !== this.parsedUrl) {
      this.decodedPath = decode(withoutQuery(url));
      this.parsedUrl = url;
    }
    return this.decodedPath;
  }
}

type Carrier = object & { [EXCHANGE]?: Exchange };

export function findExchange(req: IncomingMessage): Exchange | undefined {
  return (req as Carrier)[EXCHANGE];
}

export function exchangeOf(req: IncomingMessage): Exchange {
  const exchange = findExchange(req);
  if (exchange) return exchange;
  throw new HaricotError('OUTSIDE_SECURITY', 'this request has not passed the security filters', {
    action: 'Use security only in routes, in filters, or in Middleware beans with an @Order above -100.',
  });
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? url : url.slice(0, mark);
}

/** The query with its `?`, or nothing. */
export function queryOf(url: string): string {
  return url.slice(withoutQuery(url).length);
}

/** A login page stays the same page when it is told which factor to ask for. */
export function withoutFactorQuery(url: string): string {
  return url.replace(/[?&]factor\.type=\w+&factor\.reason=\w+$/, '');
}

function decode(path: string): string {
  try {
    return path.includes('%') ? decodeURIComponent(path) : path;
  } catch {
    throw new RequestRejectedException('The request was rejected because its path contains a malformed escape.');
  }
}
