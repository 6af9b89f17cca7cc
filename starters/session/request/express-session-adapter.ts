import { parseCookie } from 'cookie';
import type { Request, Response } from 'express';
import { andThen, type Awaitable, HaricotError } from 'haricot';
import { type Committer, responseHooksOf } from 'haricot/web';
import type { CookiePolicy } from '../cookie-policy.js';
import type { HttpSession } from '../http-session.js';
import { sessionTooLarge, tooLateForCookie } from '../session-errors.js';
import type { SessionStore, StoredSession } from '../store/session-store.js';
import { NO_VALUES, sizeOf } from '../store/session-values.js';
import { notifyOfDiscard } from './session-discard.js';
import { sessionIdOf } from './session-id.js';
import { logFailedSave, refresh, type SessionServices } from './session-services.js';
import { WriteQueue } from './write-queue.js';

/** What is used here of express-session's `req.session`. */
interface ExpressSession extends Record<string, unknown> {
  readonly id: string;
  /** The one property that holds all that is Haricot's. */
  haricot?: { attributes: [name: string, text: string][]; principalName?: string };
  regenerate(done: (error?: Error) => void): void;
  save(done: (error?: Error) => void): void;
}

/** What else express-session puts on a request. */
interface ExpressSessionRequest {
  sessionID: string | undefined;
  sessionStore: { generate(req: Request): void; destroy(id: string, done: (error?: Error) => void): void };
}

/**
 * The handle on a session that express-session owns. Its stores cannot find a user's sessions, so each session with a
 * user also has an empty index entry of the same id in the `SessionStore`, which is listed and marked in its place.
 */
export class ExpressSessionAdapter implements HttpSession, Committer {
  readonly requestedIdIsInvalid: boolean;
  expired: boolean;
  onDiscard: HttpSession['onDiscard'];
  private readonly queue = new WriteQueue();
  private indexEntry: Pick<StoredSession, 'id' | 'principalName'> | undefined;
  private dirty = false;
  /** The id of the session that was discarded last. */
  private discardedId: string | undefined;
  /** What the `onDiscard` listener is still doing. */
  private discarding: Promise<unknown> | undefined;

  static open(services: SessionServices, req: Request, res: Response): Awaitable<ExpressSessionAdapter> {
    const session = req.session as unknown as ExpressSession | undefined;
    if (typeof session?.regenerate !== 'function' || typeof session.save !== 'function') {
      throw new HaricotError('FOREIGN_SESSION', 'req.session was set by a library other than express-session', {
        action: "Remove that middleware and use Haricot's req.session, or use express-session.",
      });
    }
    const indexEntry =
      session.haricot?.principalName === undefined
        ? undefined
        : services.store.load(sessionIdOf(session.id, services.store));
    return andThen(indexEntry, (found) => new ExpressSessionAdapter(services, req, res, found));
  }

  private constructor(
    private readonly services: SessionServices,
    private readonly req: Request,
    private readonly res: Response,
    indexEntry: StoredSession | undefined,
  ) {
    // express-session does not tell the name of its cookie, so only the default can be checked.
    const requested = parseCookie(req.headers.cookie ?? '')['connect.sid'];
    this.requestedIdIsInvalid = Boolean(requested) && !requested?.startsWith(`s:${this.session?.id}.`);
    this.indexEntry = indexEntry;
    this.expired = indexEntry?.expired ?? false;
    if (indexEntry) refresh(services, indexEntry);
    responseHooksOf(res).holdUntilCommitted(this);
    this.watchAssignments();
  }

  get store(): SessionStore {
    return this.services.store;
  }

  get cookiePolicy(): CookiePolicy {
    return this.services.cookie.policy;
  }

  get id(): string | undefined {
    return this.exists ? sessionIdOf(this.session!.id, this.store) : undefined;
  }

  /** express-session gives every request a session, so one counts only once it holds something or the client knows its id. */
  get exists(): boolean {
    const { session } = this;
    if (!session) return false;
    if (Object.keys(session).some((key) => key !== 'cookie')) return true;
    return this.req.headers.cookie?.includes(encodeURIComponent(session.id)) ?? false;
  }

  get principalName(): string | undefined {
    return this.session?.haricot?.principalName;
  }

  set principalName(name: string | undefined) {
    if (name !== this.principalName) this.edit().principalName = name;
  }

  get(name: string): unknown {
    const { session } = this;
    const text = session?.haricot?.attributes.find(([key]) => key === name)?.[1];
    return session && text !== undefined ? this.services.attributes.decode(session.id, name, text) : undefined;
  }

  set(name: string, value: unknown): void {
    if (value === undefined) return this.remove(name);
    const attributes = new Map(this.session?.haricot?.attributes).set(name, this.services.codec.encode(name, value));
    const size = sizeOf(attributes);
    if (size > this.services.maxSize) throw sessionTooLarge(size, this.services.maxSize);
    this.edit().attributes = [...attributes];
  }

  remove(name: string): void {
    const attributes = this.session?.haricot?.attributes;
    if (attributes?.some(([key]) => key === name)) this.edit().attributes = attributes.filter(([key]) => key !== name);
  }

  clear(): void {
    if (!this.exists) return;
    this.clearProperties();
    this.edit().attributes = [];
  }

  clearProperties(): void {
    if (!this.exists) return;
    this.dropAllBut('cookie', 'haricot');
    this.edit();
  }

  create(): void {
    if (!this.exists) this.edit();
  }

  changeId(): Awaitable<void> {
    if (!this.exists) return;
    if (this.res.headersSent) throw tooLateForCookie();
    return this.regenerate();
  }

  invalidate(): Awaitable<void> {
    this.expired = false;
    if (!this.exists) return;
    // Emptied at once, so that only what is set from now on is carried over.
    this.dropAllBut('cookie');
    return this.regenerate();
  }

  save(): Awaitable<void> {
    this.dirty ||= this.exists;
    return this.queue.run(() => this.write());
  }

  commit(): Awaitable<void> {
    // `delete req.session` and `req.session.destroy()` pass no setter.
    if (!this.session) this.discard();
    const { discarding } = this;
    this.discarding = undefined;
    const write = (): Awaitable<void> => this.queue.commit(this.res.statusCode, () => this.write());
    return discarding ? discarding.finally(write).then(() => undefined) : write();
  }

  commitFailed(error: unknown): void {
    logFailedSave(this.services, this.req, error);
  }

  private watchAssignments(): void {
    let current: unknown = this.session;
    Object.defineProperty(this.req, 'session', {
      configurable: true,
      enumerable: true,
      get: () => current,
      set: (value: unknown) => {
        if (value === null || value === undefined) this.discard();
        current = value;
      },
    });
  }

  /** Left to itself, express-session keeps a session that was unset in its store, and the login with it. */
  private discard(): void {
    const { sessionID: id, sessionStore } = this.req as unknown as ExpressSessionRequest;
    if (id === undefined || id === this.discardedId || this.queue.failure) return;
    this.discardedId = id;
    this.expired = false;
    this.discarding = notifyOfDiscard(this, this.res, this.services.logger, this.discarding);
    void this.queue.run(() => this.callStore((done) => sessionStore.destroy(id, done)));
  }

  /** Gone once the app has called `destroy`. */
  private get session(): ExpressSession | undefined {
    return (this.req.session as unknown as ExpressSession | null) ?? undefined;
  }

  private edit(): NonNullable<ExpressSession['haricot']> {
    if (!this.session) (this.req as unknown as ExpressSessionRequest).sessionStore.generate(this.req);
    this.dirty = true;
    return (this.session!.haricot ??= { attributes: [] });
  }

  private dropAllBut(...kept: string[]): void {
    const session = this.session!;
    for (const key of Object.keys(session)) if (!kept.includes(key)) delete session[key];
  }

  private regenerate(): Awaitable<void> {
    return this.queue.run(async () => {
      const before = this.session!;
      await this.callStore((done) => before.regenerate(done));
      Object.assign(this.session!, before);
      this.dirty = this.exists;
      await this.updateIndexEntry();
    });
  }

  private write(): Awaitable<void> {
    const { session, dirty } = this;
    this.dirty = false;
    return andThen(session && dirty ? this.callStore((done) => session.save(done)) : undefined, () =>
      this.updateIndexEntry(),
    );
  }

  private updateIndexEntry(): Awaitable<void> {
    const { indexEntry, principalName, store } = this;
    const id = principalName === undefined ? undefined : this.id;
    if (indexEntry?.id === id && indexEntry?.principalName === principalName) return;
    this.indexEntry = id === undefined ? undefined : { id, principalName };
    return andThen(indexEntry ? store.delete(indexEntry.id) : false, () => {
      if (id !== undefined) return store.create(id, { values: NO_VALUES, principalName });
    });
  }

  private async callStore(call: (done: (error?: Error) => void) => void): Promise<void> {
    try {
      await this.services.store.guard(
        () => new Promise<void>((resolve, reject) => call((error) => (error ? reject(error) : resolve()))),
      );
    } catch (error) {
      // Without these, express-session neither waits for its store again nor sets a cookie.
      Object.assign(this.req, { sessionID: undefined, session: undefined });
      throw error;
    }
  }
}
