import type { Request } from 'express';
import type { Logger } from 'haricot';
import type { AttributeCache } from '../codec/attribute-cache.js';
import type { SessionCodec } from '../codec/session-codec.js';
import type { GuardedSessionStore } from '../store/guarded-session-store.js';
import type { MemorySessionStore } from '../store/memory-session-store.js';
import type { SessionSummary } from '../store/session-store.js';
import type { SessionCookie } from './session-cookie.js';

/** What all requests of one context share. */
export interface SessionServices {
  readonly store: GuardedSessionStore;
  /** The store behind the guard, if it is the one that keeps snapshots. */
  readonly memory: MemorySessionStore | undefined;
  readonly codec: SessionCodec;
  readonly attributes: AttributeCache;
  readonly cookie: SessionCookie;
  /** Warns, once, of a cookie that outlasts its session. */
  readonly checkMaxAge: (maxAge: number) => void;
  readonly maxSize: number;
  readonly logger: Logger;
}

/** Prolongs a session's life if that is due. The request neither waits for it nor fails with it. */
export function refresh({ store, logger }: SessionServices, { id, lastAccessedTime }: SessionSummary): void {
  // After the clock has stepped back, the last use lies in the future, while Redis goes on counting down.
  if (store.touchInterval > 0 && Math.abs(Date.now() - lastAccessedTime) < store.touchInterval) return;
  try {
    const touched = store.touch(id);
    if (touched instanceof Promise) touched.catch((error) => logger.error('Could not refresh a session', error));
  } catch (error) {
    logger.error('Could not refresh a session', error);
  }
}

/** The query is left out, as it may hold a secret. */
export function logFailedSave({ logger }: SessionServices, { method, originalUrl }: Request, error: unknown): void {
  logger.error(`${method} ${originalUrl.split('?', 1)[0]} failed, as its session could not be saved`, error);
}
