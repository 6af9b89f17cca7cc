import type { SessionStore, SessionSummary } from 'haricot/session';
import { expireSessions } from './expire-sessions.js';
import { Revocations } from './revocations.js';

/** One session of a user, as it was when it was listed. */
export class SessionInformation {
  readonly lastRequest: Date;
  readonly expired: boolean;
  readonly #id: string;
  readonly #store: SessionStore;

  /** @internal */
  constructor({ id, lastAccessedTime, expired }: SessionSummary, store: SessionStore) {
    this.lastRequest = new Date(lastAccessedTime);
    this.expired = expired;
    this.#id = id;
    this.#store = store;
  }

  /** With the memory store, whoever has this can act as the user, so it is left out of JSON and logs. */
  get sessionId(): string {
    return this.#id;
  }

  /** The session's next request is logged out, and told why. */
  async expireNow(): Promise<void> {
    await this.#store.expire(this.#id);
  }
}

/** Lists and ends the sessions of a user, in every process that shares the `SessionStore`. Names ignore case. */
export class SessionRegistry {
  readonly #store: SessionStore;

  constructor(store: SessionStore) {
    this.#store = store;
  }

  /** The most recently used comes first. */
  async getAllSessions(username: string, { includeExpired = false } = {}): Promise<SessionInformation[]> {
    const sessions = await this.#store.findByPrincipal(username);
    return sessions
      .filter(({ expired }) => includeExpired || !expired)
      .sort((a, b) => b.lastAccessedTime - a.lastAccessedTime)
      .map((session) => new SessionInformation(session, this.#store));
  }

  /**
   * Expires a user's sessions, but for the one whose id is `except`, and resolves to their number. A login of that user
   * that another request is still checking is refused.
   */
  async expireAllSessions(username: string, { except }: { except?: string } = {}): Promise<number> {
    await new Revocations(this.#store).record(username, except);
    const all = await this.#store.findByPrincipal(username);
    const ids = all.filter(({ id, expired }) => !expired && id !== except).map(({ id }) => id);
    await expireSessions(this.#store, all, ids);
    if (ids.length > 0) await this.#expireMoved(username, all, ids, except);
    return ids.length;
  }

  /** How often `expireAllSessions` has been called for a user. Keep it, to learn later whether it was called again. */
  countRevocations(username: string): Promise<number> {
    return new Revocations(this.#store).count(username);
  }

  /** A session that got a new id after it was listed, as at a switch of user, has escaped the mark. */
  async #expireMoved(username: string, listed: SessionSummary[], ids: string[], except?: string): Promise<void> {
    const now = await this.#store.findByPrincipal(username);
    const present = new Set(now.map(({ id }) => id));
    if (ids.every((id) => present.has(id))) return;
    const known = new Set(listed.map(({ id }) => id));
    for (const id of present) if (!known.has(id) && id !== except) await this.#store.expire(id);
  }
}
