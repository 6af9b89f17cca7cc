import express, { type Request, type RequestHandler } from 'express';
import { andThen, type Awaitable, HaricotError, type Logger } from 'haricot';
import { responseHooksOf } from 'haricot/web';
import { AttributeCache } from '../codec/attribute-cache.js';
import type { SessionCodec } from '../codec/session-codec.js';
import type { SessionProperties } from '../session-properties.js';
import { GuardedSessionStore } from '../store/guarded-session-store.js';
import { MemorySessionStore } from '../store/memory-session-store.js';
import type { SessionStore } from '../store/session-store.js';
import type { LoadedSession } from '../store/session-values.js';
import { ExpressSessionAdapter } from './express-session-adapter.js';
import { defineSessionAccessor, SESSION, type SessionCarrier } from './request-session.js';
import { SessionCookie } from './session-cookie.js';
import { isSessionSecret, sessionIdOf } from './session-id.js';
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
    cookie: new SessionCookie(properties.cookie),
    maxSize: properties.maxSize,
    logger,
  };
  defineSessionAccessor(express.request);
  let warnedOfProxy = false;

  return function session(req: Request & SessionCarrier, res, next) {
    if (req[SESSION]) return next();
    if (!warnedOfProxy && req.headers['x-forwarded-proto']?.includes('https') && !req.secure) {
      warnedOfProxy = true;
      logger.warn(UNTRUSTED_PROXY);
    }

    // Wrapped before the load, so that the cookies of an error response are kept from shared caches too.
    responseHooksOf(res);

    // Express passes a rejection of the returned promise to the error handlers.
    if (Object.hasOwn(req, 'session')) {
      return andThen(ExpressSessionAdapter.open(services, req, res), (adapter) => {
        req[SESSION] = adapter;
        next();
      });
    }
    // The app may run on another copy of Express than the one imported here.
    if (!('session' in (req as object))) defineSessionAccessor(req);

    const secret = services.cookie.read(req);
    return andThen(load(services, secret), (stored) => {
      req[SESSION] = new StoredHttpSession(services, req, res, stored, secret !== undefined && !stored);
      next();
    });
  };
}

function load({ store, memory }: SessionServices, secret: string | undefined): Awaitable<LoadedSession | undefined> {
  if (secret === undefined || !isSessionSecret(secret)) return undefined;
  const id = sessionIdOf(secret, store);
  return memory ? memory.loadAsKept(id) : store.load(id);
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
