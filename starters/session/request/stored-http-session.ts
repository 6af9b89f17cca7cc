import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { basePathOf, type Committer, type ResponseHooks, responseHooksOf } from 'haricot/web';
import { Snapshot } from '../codec/snapshot.js';
import type { CookieAttributes, CookiePolicy } from '../cookie-policy.js';
import { nothingToReload, tooLateForCookie } from '../session-errors.js';
import type { SessionStore } from '../store/session-store.js';
import { type LoadedSession, NO_VALUES } from '../store/session-values.js';
import {
  type CookieLifetime,
  decodeLifetime,
  encodeLifetime,
  LIFETIME_KEY,
  lifetimeFromNow,
} from './cookie-lifetime.js';
import { defineSessionAccessor, type RequestSession } from './request-session.js';
import { loadSession, type RequestedSession } from './requested-session.js';
import { type CallTarget, createSessionObject } from './session-calls.js';
import { notifyOfDiscard } from './session-discard.js';
import { SessionDraft } from './session-draft.js';
import { attributeKey, cookieKeyOf, newSessionSecret, publicIdOf } from './session-id.js';
import { SessionRenewal } from './session-renewal.js';
import { logFailedSave, refresh, type SessionServices } from './session-services.js';
import { TrackedProperties } from './tracked-properties.js';
import { WriteQueue } from './write-queue.js';

/** The handle on a session that lives in a `SessionStore`. */
export class StoredHttpSession implements RequestSession, CallTarget, Committer {
  readonly requestedIdIsInvalid: boolean;
  onDiscard: RequestSession['onDiscard'];
  private readonly hooks: ResponseHooks;
  private readonly mountPath: string;
  private draft: SessionDraft | undefined;
  /** The loaded session, until the request first looks at it. */
  private unused: LoadedSession | undefined;
  /** The secret of a session whose id has been read before it exists. */
  private reservedSecret: string | undefined;
  /** A lifetime that the app has set. It alone creates no session. */
  private newLifetime: CookieLifetime | null | undefined;
  private tracked: TrackedProperties | undefined;
  /** Created at the first write, so a request that only reads has nothing to commit. */
  private queue: WriteQueue | undefined;
  /** Another request killed the id meanwhile. The browser may have a newer cookie, which this one must not replace. */
  private invalidatedConcurrently = false;
  private cookieChanged = false;
  /** What the `onDiscard` listener is still doing. */
  private discarding: Promise<unknown> | undefined;
  private watchesDelete = false;
  private renewal: SessionRenewal | undefined;
  /** Whether the renewal's secret has yet to be given to a session. */
  private awaitsRenewal = false;

  constructor(
    private readonly services: SessionServices,
    readonly req: Request,
    private readonly res: Response,
    { stored, secret, hasCookie, hasGuestCookie }: RequestedSession,
  ) {
    this.requestedIdIsInvalid = hasCookie && !stored;
    this.mountPath = basePathOf(req) + req.baseUrl;
    this.unused = stored;
    this.draft = stored && new SessionDraft(services.store, secret!, stored);
    this.hooks = responseHooksOf(res);
    this.hooks.holdUntilCommitted(this);
    if (stored) this.watchDelete();
    // This request shows both cookies, so the session that has won goes into the real one.
    if (hasGuestCookie && !services.cookie.mayBeWithheld(req)) this.resendCookie();
  }

  get store(): SessionStore {
    return this.services.store;
  }

  get cookiePolicy(): CookiePolicy {
    return this.services.cookie.policy;
  }

  get id(): string | undefined {
    // A write to req.session creates the session, and only a look at the object shows it.
    if (!this.draft) this.collectProperties();
    return this.invalidatedConcurrently ? undefined : this.use()?.id;
  }

  get publicId(): string {
    return publicIdOf(this.use()?.secret ?? (this.reservedSecret ??= newSessionSecret()));
  }

  get cookieKey(): string | undefined {
    const { cookie } = this.services;
    return cookieKeyOf([...cookie.read(this.req), ...cookie.readGuest(this.req)]);
  }

  get cookieAttributes(): CookieAttributes {
    return this.services.cookie.attributes(this.req, this.mountPath);
  }

  get lifetime(): CookieLifetime | null {
    return this.newLifetime === undefined ? decodeLifetime(this.draft?.read(LIFETIME_KEY)) : this.newLifetime;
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
    const renewal = this.takeRenewal();
    if (renewal) return this.writes().run(() => this.copy(draft, renewal));
    return this.writes().run(() => andThen(draft.changeId(), (live) => this.settle(live)));
  }

  beginRenewal(seed: string): void {
    // A second login in one request moves the copy, whose id no client knows yet.
    if (this.renewal) return;
    this.renewal = new SessionRenewal(this.services, seed);
    this.awaitsRenewal = true;
  }

  async resumeRenewal(seed: string, principalName: string | undefined): Promise<'joined' | 'copied' | undefined> {
    if (this.renewal) return undefined;
    if (this.res.headersSent) throw tooLateForCookie();
    const renewal = new SessionRenewal(this.services, seed);
    const copy = await loadSession(this.services, renewal.secret);
    if (!copy || copy.expired || copy.principalName !== principalName) return undefined;
    this.renewal = renewal;
    if (this.draft?.persisted && (await loadSession(this.services, this.draft.secret))) {
      // The first submission is still under way, or has failed. Either way, the old session has the latest content.
      this.awaitsRenewal = renewal.copyExists = true;
      return 'copied';
    }
    this.draft = new SessionDraft(this.store, renewal.secret, copy);
    this.unused = undefined;
    this.invalidatedConcurrently = false;
    this.tracked?.reset();
    this.tracked?.load(copy.values);
    this.resendCookie();
    return 'joined';
  }

  invalidate(): Awaitable<void> {
    const { draft } = this;
    this.draft = this.unused = this.newLifetime = undefined;
    this.tracked?.reset();
    if (!draft) return;
    return this.writes().run(() => {
      if (draft.persisted) return andThen(this.store.delete(draft.id), (live) => this.settle(live));
    });
  }

  save(): Awaitable<void> {
    return this.writes().run(() => this.write(false));
  }

  saveOrCreate(): Awaitable<void> {
    if (!this.hooks.headersWritten) this.create();
    return this.save();
  }

  async destroy(): Promise<void> {
    this.discard();
    await Promise.all([this.discarding, this.writes().run(() => undefined)]);
  }

  async regenerate(): Promise<void> {
    if (this.res.headersSent) throw tooLateForCookie();
    this.reservedSecret = undefined;
    await this.invalidate();
    this.create();
  }

  async reload(): Promise<void> {
    await this.writes().run(() => undefined);
    const { draft } = this;
    const stored = draft?.persisted ? await this.store.load(draft.id) : undefined;
    if (!stored || !draft || draft !== this.draft) throw nothingToReload();
    draft.reload(stored);
    this.track().reset();
    this.track().load(draft.entries());
  }

  touch(): Awaitable<void> {
    const { draft, lifetime } = this;
    if (lifetime) this.setMaxAge(lifetime.maxAge);
    if (draft?.persisted) return this.store.touch(draft.id);
  }

  setMaxAge(maxAge: number | null): void {
    if (maxAge !== null) this.services.checkMaxAge(maxAge);
    this.newLifetime = maxAge === null ? null : lifetimeFromNow(maxAge);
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
    return this.renewal?.move ? this.commitRenewal(this.renewal) : this.commitWrites();
  }

  commitFailed(error: unknown): void {
    logFailedSave(this.services, this.req, error);
  }

  private commitWrites(): Awaitable<void> {
    // A cookie that was earned earlier in the request leaves only if its session is still live.
    return this.writes().commit(this.res.statusCode, () =>
      this.write(this.cookieChanged && !this.hooks.headersWritten),
    );
  }

  /** The client is left with one of the two sessions: the copy if its cookie leaves, and otherwise the old one. */
  private async commitRenewal(renewal: SessionRenewal): Promise<void> {
    try {
      await this.commitWrites();
    } catch (error) {
      renewal.abandon();
      throw error;
    }
    const wasUndone = this.res.statusCode >= 500 && this.draft && this.draft.principalName === undefined;
    if (!wasUndone && !this.invalidatedConcurrently && !this.queue?.failure) return renewal.finish();
    this.invalidatedConcurrently = true;
    renewal.abandon();
  }

  private takeRenewal(): SessionRenewal | undefined {
    const renewal = this.awaitsRenewal ? this.renewal : undefined;
    this.awaitsRenewal = false;
    return renewal;
  }

  private async copy(draft: SessionDraft, renewal: SessionRenewal): Promise<void> {
    // Loaded again for what other requests have written during the check of the password.
    const latest = draft.persisted ? await loadSession(this.services, draft.secret) : undefined;
    if (draft.persisted && !latest && !renewal.copyExists) return this.settle(false);
    draft.copyTo(renewal.secret, latest, renewal.copyExists);
    if (latest) renewal.move = { from: latest.id, to: draft.id };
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
    if (draft && !this.hooks.headersWritten) this.updateLifetime(draft);
    if (!draft || !(draft.dirty || evenIfUnchanged)) return;
    const isNew = !draft.persisted;
    return andThen(draft.save(this.services.maxSize), (live) => {
      if (isNew || !live) this.settle(live);
    });
  }

  /** As with express-session, a change to the session starts its cookie's lifetime again. */
  private updateLifetime(draft: SessionDraft): void {
    const { lifetime, newLifetime } = this;
    const renewed = lifetime && newLifetime === undefined && draft.dirty ? lifetimeFromNow(lifetime.maxAge) : lifetime;
    const text = encodeLifetime(renewed);
    if (text === draft.read(LIFETIME_KEY)) return;
    draft.write(LIFETIME_KEY, text);
    this.resendCookie();
  }

  private resendCookie(): void {
    this.writes();
    this.settle(true);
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
    const { draft, lifetime } = this;
    const update = {
      secret: draft?.persisted ? draft.secret : undefined,
      lifetime,
      hasUser: draft?.principalName !== undefined,
    };
    this.res.append('Set-Cookie', this.services.cookie.headers(this.req, this.mountPath, update));
  }

  private collectProperties(): void {
    this.tracked?.collectChanges((key, text) => this.edit().write(key, text));
  }

  private track(): TrackedProperties {
    if (!this.tracked) {
      this.tracked = new TrackedProperties(this.services.codec, createSessionObject(this));
      this.tracked.load(this.use()?.entries() ?? NO_VALUES);
    }
    return this.tracked;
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
    if (this.use()) return this.draft!;
    const secret = this.takeRenewal()?.secret ?? this.reservedSecret ?? newSessionSecret();
    this.reservedSecret = undefined;
    return (this.draft = new SessionDraft(this.store, secret));
  }

  private writes(): WriteQueue {
    return (this.queue ??= new WriteQueue());
  }
}
