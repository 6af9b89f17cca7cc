import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import type {} from 'express-serve-static-core';
import { HaricotError } from 'haricot';
import { type CookieAttributes, CookiePolicy } from '../cookie-policy.js';
import type { HttpSession } from '../http-session.js';
import type { SessionCalls } from './session-calls.js';

/**
 * The properties of `req.session`. Add yours by declaration merging.
 *
 * @example
 * ```ts
 * declare module 'haricot/session' {
 *   interface SessionData {
 *     cart: string[];
 *   }
 * }
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface SessionData {}

// @types/express-session declares `session` on Express.Request. Narrowing it in the subtype lets both stand.
declare module 'express-serve-static-core' {
  interface Request {
    /** Plain properties that last from request to request. The first write creates the session and its cookie. */
    get session(): Express.Request extends { session: infer Theirs }
      ? Theirs & Partial<SessionData>
      : Partial<SessionData> & Omit<SessionCalls, keyof SessionData>;
    set session(properties: Partial<SessionData> | null | undefined);
    /** Identifies the session, or the one that a write would create. It is a hash of the cookie's value. */
    sessionID: string;
  }
}

/** A handle, as the accessor below sees it. */
export interface RequestSession extends HttpSession {
  /** What `req.session` gives, unless another library owns that. */
  readonly properties?: object;
  readonly cookiePolicy?: CookiePolicy;
  /** What `req.sessionID` gives. */
  readonly publicId?: string;
  /** Takes what is assigned to `req.session`. */
  assign?(value: unknown): void;
}

export const SESSION = Symbol.for('haricot.session');

export interface SessionCarrier extends IncomingMessage {
  [SESSION]?: RequestSession;
}

/** The request's handle on its session, for filters and other code that runs before the routes. */
export function httpSessionOf(req: IncomingMessage): HttpSession {
  const session = (req as SessionCarrier)[SESSION];
  if (session) return session;
  throw new HaricotError('NO_SESSION_MIDDLEWARE', 'this request has not passed the session middleware', {
    action: 'Import SessionStarter, and give Middleware that uses sessions an @Order above -200.',
  });
}

/**
 * Completes a cookie's attributes: `Secure` and `SameSite` as for the session cookie, and whatever the prefixes `__Host-`
 * and `__Secure-` demand.
 *
 * @param appPath the cookie's path, unless `given` has one
 */
export function cookieAttributesOf(
  req: Request,
  name: string,
  given: CookieAttributes,
  appPath: string,
): CookieAttributes {
  return ((req as SessionCarrier)[SESSION]?.cookiePolicy ?? new CookiePolicy()).attributesOf(req, name, given, appPath);
}

/**
 * Gives a request a session of the caller's own, such as one in memory for a test. Call it before the session
 * middleware, which then loads and stores nothing for that request.
 *
 * @param properties what routes see as `req.session`
 */
export function supplyHttpSession(req: IncomingMessage, session: HttpSession, properties: object = {}): void {
  (req as SessionCarrier)[SESSION] = session;
  // express-session, too, passes over a request that has this property.
  Object.defineProperty(req, 'session', { value: properties, writable: true, enumerable: true, configurable: true });
}

const SESSION_ACCESSOR: PropertyDescriptor = {
  configurable: true,
  get(this: SessionCarrier) {
    return this[SESSION]?.properties;
  },
  set(this: SessionCarrier, value: unknown) {
    const session = this[SESSION];
    if (session?.assign) session.assign(value);
    // To other session libraries in the process, this is an ordinary property.
    else Object.defineProperty(this, 'session', { value, writable: true, enumerable: true, configurable: true });
  },
};

const SESSION_ID_ACCESSOR: PropertyDescriptor = {
  configurable: true,
  get(this: SessionCarrier) {
    return this[SESSION]?.publicId;
  },
  set(this: SessionCarrier, value: unknown) {
    Object.defineProperty(this, 'sessionID', { value, writable: true, enumerable: true, configurable: true });
  },
};

/** Defines `req.session`. On a prototype it costs a request nothing until it is read, and it holds no state itself. */
export function defineSessionAccessor(target: object): void {
  Object.defineProperty(target, 'session', SESSION_ACCESSOR);
}

/** Defines `req.session` and `req.sessionID`. */
export function defineSessionAccessors(target: object): void {
  defineSessionAccessor(target);
  if (!Object.hasOwn(target, 'sessionID')) Object.defineProperty(target, 'sessionID', SESSION_ID_ACCESSOR);
}
