import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { type Committer, type ResponseHooks, responseHooksOf } from 'haricot/web';
import { Snapshot } from '../codec/snapshot.js';
import { tooLateForCookie } from '../session-errors.js';
import type { SessionStore } from '../store/session-store.js';
import { type LoadedSession, NO_VALUES } from '../store/session-values.js';
import { defineSessionAccessor, type RequestSession } from './request-session.js';
import { notifyOfDiscard } from './session-discard.js';
import { SessionDraft } from './session-draft.js';
import { attributeKey } from './session-id.js';
import { logFailedSave, refresh, type SessionServices } from './session-services.js';
import { TrackedProperties } from './tracked-properties.js';
import { WriteQueue } from './write-queue.js';

/** The handle on a session that lives in a `SessionStore`. */
export class StoredHttpSession implements RequestSession, Committer {
  onDiscard: RequestSession['onDiscard'];
  private readonly hooks: ResponseHooks;
  private readonly mountPath: string;
  private draft: SessionDraft | undefined;
  private tracked: TrackedProperties | undefined;
  /** Created at the first write, so a request that only reads has nothing to commit. */
  private queue: WriteQueue | undefined;
  /** Another request killed the id meanwhile. The browser may have a newer cookie, which this one must not replace. */
  private invalidatedConcurrently = false;
  private cookieChanged = false;
  /** What the `onDiscard` listener is still doing. */
  private discarding: Promise<unknown> | undefined;
  private watchesDelete = false;

  /** @param unused the loaded session, until the request first looks at it */
  constructor(
    private readonly services: SessionServices,
    private readonly req: Request,
    private readonly res: Response,
    private unused: LoadedSession | undefined,
    readonly requestedIdIsInvalid: boolean,
  ) {
    this.mountPath = req.baseUrl;
    this.draft = unused && new SessionDraft(services.store, unused);
    this.hooks = responseHooksOf(res);
    this.hooks.holdUntilCommitted(this);
    if (unused) this.watchDelete();
  }

  get store(): SessionStore {
    return this.services.store;
  }

  get id(): string | undefined {
    // A write to req.session creates the session, and only a look at the object shows it.
    if (!this.draft) this.collectProperties();
    return this.invalidatedConcurrently ? undefined : this.use()?.id;
  }

  get exists(): boolean {
    return this.id !== undefined;
  }

  get expired(): boolean {
    return this.draft?.expired ?? false;
  }

  get principalName(): string | undefined {
    return this.use()?.principalName;
  }

  set principalName(name: string | undefined) {
    if (name !== undefined || this.draft) this.edit().principalName = name;
  }

  get properties(): object {
    this.noticeDelete();
    return this.track().object;
  }

  assign(value: unknown): void {
    this.noticeDelete();
    if (value === null || value === undefined) this.discard();
    else this.track().replace(value);
  }

  get(name: string): unknown {
    const draft = this.use();
    const stored = draft?.read(attributeKey(name));
    return typeof stored === 'string' ? this.services.attributes.decode(draft!.id, name, stored) : stored?.value;
  }

  set(name: string, value: unknown): void {
    if (value === undefined) return this.remove(name);
    const { codec, memory } = this.services;
    const text = codec.encode(name, value);
    const draft = this.edit();
    const key = attributeKey(name);
    const stored = draft.read(key);
    // To write what was there would undo the change of an overlapping request.
    if (stored instanceof Snapshot && stored.equals(value, text)) return;
    draft.write(key, memory ? new Snapshot(text, codec) : text);
  }

  remove(name: string): void {
    if (this.draft) this.edit().write(attributeKey(name), undefined);
  }

  clear(): void {
    this.tracked?.reset();
    if (this.draft) this.edit().clear();
  }

  clearProperties(): void {
    this.track().replace({});
  }

  create(): void {
    this.edit();
  }

  changeId(): Awaitable<void> {
    if (!this.exists) return;
    if (this.res.headersSent) throw tooLateForCookie();
    const draft = this.edit();
    return this.writes().run(() => andThen(draft.changeId(), (live) => this.settle(live)));
  }

  invalidate(): Awaitable<void> {
    const { draft } = this;
    this.draft = this.unused = undefined;
    this.tracked?.reset();
    if (!draft) return;
    return this.writes().run(() => {
      if (draft.persisted) return andThen(this.store.delete(draft.id), (live) => this.settle(live));
    });
  }

  save(): Awaitable<void> {
    return this.writes().run(() => this.write(false));
  }

  commit(): Awaitable<void> {
    this.noticeDelete();
    const { discarding } = this;
    if (discarding) {
      this.discarding = undefined;
      // The session must be gone before the client hears anything, a failure included.
      return discarding.finally(() => this.commit()).then(() => undefined);
    }
    if (!this.queue && !this.tracked) return;
    // A cookie that was earned earlier in the request leaves only if its session is still live.
    return this.writes().commit(this.res.statusCode, () =>
      this.write(this.cookieChanged && !this.hooks.headersWritten),
    );
  }

  commitFailed(error: unknown): void {
    logFailedSave(this.services, this.req, error);
  }

  private discard(): void {
    this.discarding = notifyOfDiscard(this, this.res, this.services.logger, this.discarding);
    void this.invalidate();
  }

  /** `delete req.session` leaves a trace only if the property is the request's own. */
  private watchDelete(): void {
    defineSessionAccessor(this.req);
    this.watchesDelete = true;
  }

  private noticeDelete(): void {
    if (!this.watchesDelete || Object.hasOwn(this.req, 'session')) return;
    this.watchDelete();
    this.discard();
  }

  private write(evenIfUnchanged: boolean): Awaitable<void> {
    if (this.invalidatedConcurrently) return;
    this.collectProperties();
    const { draft } = this;
    if (!draft || !(draft.dirty || evenIfUnchanged)) return;
    const isNew = !draft.persisted;
    return andThen(draft.save(this.services.maxSize), (live) => {
      if (isNew || !live) this.settle(live);
    });
  }

  /** Takes note of a write that changed the id that the client should hold, or that found the session dead. */
  private settle(live: boolean): void {
    if (!live) this.invalidatedConcurrently = true;
    else if (!this.cookieChanged) {
      this.cookieChanged = true;
      this.hooks.beforeHeaders(() => this.sendCookie());
    }
  }

  private sendCookie(): void {
    if (this.invalidatedConcurrently || this.queue?.failure) return;
    const secret = this.draft?.persisted ? this.draft.secret : undefined;
    this.res.append('Set-Cookie', this.services.cookie.header(this.req, this.mountPath, secret));
  }

  private collectProperties(): void {
    this.tracked?.collectChanges((key, text) => this.edit().write(key, text));
  }

  private track(): TrackedProperties {
    return (this.tracked ??= new TrackedProperties(this.services.codec, this.use()?.entries() ?? NO_VALUES));
  }

  /** The session, if any, for reading. Only a request that comes here prolongs its life. */
  private use(): SessionDraft | undefined {
    if (this.unused) {
      refresh(this.services, this.unused);
      this.unused = undefined;
    }
    return this.draft;
  }

  /** The session for writing, created if need be. */
  private edit(): SessionDraft {
    if (!this.draft && this.hooks.headersWritten) throw tooLateForCookie();
    this.writes();
    return this.use() ?? (this.draft = new SessionDraft(this.store));
  }

  private writes(): WriteQueue {
    return (this.queue ??= new WriteQueue());
  }
}
