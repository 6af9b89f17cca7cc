import express, { type Request, type RequestHandler, type Response } from 'express';
import { andThen, type Awaitable, HaricotError, type Logger } from 'haricot';
import { responseHooksOf } from 'haricot/web';
import { AttributeCache } from '../codec/attribute-cache.js';
import type { SessionCodec } from '../codec/session-codec.js';
import type { SessionProperties } from '../session-properties.js';
import { GuardedSessionStore } from '../store/guarded-session-store.js';
import { MemorySessionStore } from '../store/memory-session-store.js';
import type { SessionStore } from '../store/session-store.js';
import { ExpressSessionAdapter } from './express-session-adapter.js';
import { defineSessionAccessors, type RequestSession, SESSION, type SessionCarrier } from './request-session.js';
import { findRequestedSession } from './requested-session.js';
import { SessionCookie } from './session-cookie.js';
import type { SessionServices } from './session-services.js';
import { StoredHttpSession } from './stored-http-session.js';

/** Loads the session that a request names, if any, and gives the request its handle. */
export function sessionMiddleware(
  store: SessionStore,
  codec: SessionCodec,
  properties: SessionProperties,
  logger: Logger,
): RequestHandler {
  const services: SessionServices = {
    store: new GuardedSessionStore(store, millisOf(properties, 'storeTimeout'), millisOf(properties, 'timeout')),
    memory: store instanceof MemorySessionStore ? store : undefined,
    codec,
    attributes: new AttributeCache(codec),
    cookie: new SessionCookie(properties.cookie, logger),
    checkMaxAge: maxAgeCheck(properties, logger),
    maxSize: properties.maxSize,
    logger,
  };
  defineSessionAccessors(express.request);
  let warnedOfProxy = false;

  return function session(req: Request & SessionCarrier, res, next) {
    if (req[SESSION]) return next();
    if (!warnedOfProxy && req.headers['x-forwarded-proto']?.includes('https') && !req.secure) {
      warnedOfProxy = true;
      logger.warn(UNTRUSTED_PROXY);
    }

    // Wrapped before the load, so that the cookies of an error response are kept from shared caches too.
    responseHooksOf(res);

    const opened = open(services, req, res);
    const proceed = (handle: RequestSession): void => {
      req[SESSION] = handle;
      next();
    };
    // Express 4 ignores a promise that middleware returns.
    if (opened instanceof Promise) opened.then(proceed).catch(next);
    else proceed(opened);
  };
}

function open(services: SessionServices, req: Request, res: Response): Awaitable<RequestSession> {
  if (Object.hasOwn(req, 'session')) return ExpressSessionAdapter.open(services, req, res);
  // The app may run on another copy of Express than the one imported here.
  if (!('session' in (req as object))) defineSessionAccessors(req);
  return andThen(findRequestedSession(services, req), (found) => new StoredHttpSession(services, req, res, found));
}

function maxAgeCheck({ timeout }: SessionProperties, logger: Logger): SessionServices['checkMaxAge'] {
  let warned = false;
  return (maxAge) => {
    if (warned || maxAge <= timeout.millis) return;
    warned = true;
    logger.warn(
      `req.session.cookie.maxAge is ${maxAge} ms, but a session that is not used for ${timeout.millis} ms still ends. ` +
        'Raise session.timeout, or use rememberMe() for long logins.',
    );
  };
}

const UNTRUSTED_PROXY =
  'A request says X-Forwarded-Proto: https, but its sender is not a trusted proxy, so it counts as plain HTTP: ' +
  'cookies are not Secure by default, and HSTS is not sent. Behind a proxy that ends TLS, set ' +
  "server.forward-headers-strategy=native or server.trust-proxy (in an Express app of your own, 'trust proxy').";

function millisOf(properties: SessionProperties, key: 'timeout' | 'storeTimeout'): number {
  const { millis } = properties[key];
  if (millis > 0) return millis;
  const name = key === 'timeout' ? 'session.timeout' : 'session.store-timeout';
  throw new HaricotError('INVALID_SESSION_TIMEOUT', `${name} must be longer than zero`, {
    action: `Give ${name} a duration such as 5s, 30m or 14d.`,
  });
}
