import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { expireSessions } from './expire-sessions.js';
import { SessionUses } from './session-uses.js';

/** The credentials were right, but the user may not have another session. */
export class SessionAuthenticationException extends AuthenticationException {
  override name = 'SessionAuthenticationException';
}

/** Keeps a user to a number of sessions, by expiring the least recently used or by refusing the login. */
export class SessionLimit {
  readonly #uses = new SessionUses();

  /** @param maximum -1 for no limit */
  constructor(
    private readonly maximum: number | ((authentication: Authentication) => number),
    private readonly preventsLogin: boolean,
  ) {}

  /** Call it under the user's lock, so that logins at the same moment, in any process, see each other. */
  async admit(req: Request, authentication: Authentication, enter: () => Promise<void>): Promise<void> {
    const maximum = typeof this.maximum === 'number' ? this.maximum : this.maximum(authentication);
    if (maximum === -1) return enter();
    const session = httpSessionOf(req);
    const { store } = session;
    const sessions = await store.findByPrincipal(authentication.name);
    const others = sessions.filter(({ id, expired }) => !expired && id !== session.id);
    const excess = others.length + 1 - maximum;
    if (!(maximum >= 1) || (excess > 0 && this.preventsLogin)) {
      throw new SessionAuthenticationException(`Maximum sessions of ${maximum} for this principal exceeded`);
    }
    const oldest = excess > 0 ? await this.#uses.leastRecentFirst(store, others) : [];
    await expireSessions(store, sessions, oldest.slice(0, excess));
    await enter();
    await this.noteUse(req);
  }

  /** Notes that the request's session is in use, where the limit may have to choose among several. */
  noteUse(req: Request): Awaitable<unknown> {
    if (this.preventsLogin || this.maximum === 1 || this.maximum === -1) return;
    const { store, id, principalName } = httpSessionOf(req);
    return id === undefined || principalName === undefined ? undefined : this.#uses.record(store, id);
  }
}
