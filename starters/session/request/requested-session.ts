import type { Request } from 'express';
import { andThen, type Awaitable } from 'haricot';
import type { LoadedSession } from '../store/session-values.js';
import { decodeLifetime, LIFETIME_KEY } from './cookie-lifetime.js';
import { isSessionSecret, sessionIdOf } from './session-id.js';
import type { SessionServices } from './session-services.js';

/** What a request's cookies lead to. */
export interface RequestedSession {
  readonly hasCookie: boolean;
  readonly hasGuestCookie?: boolean;
  /** The live session, and the value of the cookie that named it. */
  readonly stored?: LoadedSession;
  readonly secret?: string;
}

/** A browser sends one cookie of a name for each path and domain that has set one. Each look-up may be a round trip. */
const MAX_LOOKUPS = 5;

const NO_COOKIE: RequestedSession = { hasCookie: false };

/** Finds the first live session among those that the request names. */
export function findRequestedSession(services: SessionServices, req: Request): Awaitable<RequestedSession> {
  const own = firstLive(services, services.cookie.read(req));
  const guestValues = services.cookie.readGuest(req);
  if (guestValues.length === 0) return own;
  // A guest session is the newer one, but it never displaces a login.
  return andThen(own, (found) =>
    andThen(found.stored?.principalName === undefined ? firstLive(services, guestValues) : found, (preferred) => ({
      ...(preferred.stored ? preferred : found),
      hasGuestCookie: true,
    })),
  );
}

function firstLive(services: SessionServices, values: readonly string[]): Awaitable<RequestedSession> {
  if (values.length === 0) return NO_COOKIE;
  const secrets = values.filter(isSessionSecret);
  const tryAt = (index: number): Awaitable<RequestedSession> => {
    const secret = secrets[index];
    if (secret === undefined || index === MAX_LOOKUPS) return { hasCookie: true };
    return andThen(loadSession(services, secret), (stored) =>
      stored ? { hasCookie: true, stored, secret } : tryAt(index + 1),
    );
  };
  return tryAt(0);
}

/** A session ends with its cookie's lifetime, even for a client that keeps the cookie. */
export function loadSession({ store, memory }: SessionServices, secret: string): Awaitable<LoadedSession | undefined> {
  const id = sessionIdOf(secret, store);
  return andThen<LoadedSession | undefined, LoadedSession | undefined>(
    memory ? memory.loadAsKept(id) : store.load(id),
    (stored) => {
      const lifetime = decodeLifetime(stored?.values.get(LIFETIME_KEY));
      return lifetime && lifetime.expires <= Date.now() ? andThen(store.delete(id), () => undefined) : stored;
    },
  );
}
