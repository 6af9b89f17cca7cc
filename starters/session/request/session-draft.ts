import { andThen, type Awaitable } from 'haricot';
import { sessionTooLarge } from '../session-errors.js';
import type { SessionChanges, SessionContent, SessionStore } from '../store/session-store.js';
import { applyChanges, type LoadedSession, NO_VALUES, type SessionValue, sizeOf } from '../store/session-values.js';
import { newSessionSecret, propertyNameOf, sessionIdOf } from './session-id.js';

/** One session as one request sees it: what was loaded, and what has changed since. */
export class SessionDraft {
  id: string;
  /** Whether the store has, or had, the session. */
  persisted: boolean;
  readonly expired: boolean;
  private values: ReadonlyMap<string, SessionValue>;
  private changed: Map<string, SessionValue | undefined> | undefined;
  private cleared = false;
  private principal: string | undefined;
  private principalChanged = false;
  /** Whether another request has created the session that this one is yet to save. */
  private mergesIntoCopy = false;

  constructor(
    private readonly store: SessionStore,
    /** The cookie's value. */
    public secret: string,
    stored?: LoadedSession,
  ) {
    this.id = stored?.id ?? sessionIdOf(secret, store);
    this.persisted = stored !== undefined;
    this.expired = stored?.expired ?? false;
    this.values = stored?.values ?? NO_VALUES;
    this.principal = stored?.principalName;
  }

  get dirty(): boolean {
    return !this.persisted || this.changed !== undefined || this.cleared || this.principalChanged;
  }

  get principalName(): string | undefined {
    return this.principal;
  }

  set principalName(name: string | undefined) {
    this.principalChanged ||= name !== this.principal;
    this.principal = name;
  }

  /** All keys and their values, the changes included. */
  entries(): ReadonlyMap<string, SessionValue> {
    return this.changed ? applyChanges(this.values, { values: this.changed }) : this.values;
  }

  read(key: string): SessionValue | undefined {
    return this.changed?.has(key) ? this.changed.get(key) : this.values.get(key);
  }

  /** `undefined` removes the key. */
  write(key: string, value: SessionValue | undefined): void {
    if (value !== this.read(key)) (this.changed ??= new Map()).set(key, value);
  }

  clear(): void {
    this.values = NO_VALUES;
    this.changed = undefined;
    this.cleared = true;
  }

  /** Takes the store's present values. Unsaved changes to properties are dropped, and those to attributes stay. */
  reload({ values }: LoadedSession): void {
    if (!this.cleared) this.values = values;
    for (const key of this.changed?.keys() ?? []) if (propertyNameOf(key) !== undefined) this.changed!.delete(key);
  }

  /** Moves the session to a new secret and id, and says whether it was still live. */
  changeId(): Awaitable<boolean> {
    const secret = newSessionSecret();
    const id = sessionIdOf(secret, this.store);
    return andThen(!this.persisted || this.store.changeId(this.id, id), (live) => {
      if (live) [this.id, this.secret] = [id, secret];
      return live;
    });
  }

  /** Continues as an unsaved session under another secret. The stored one stays as it is. */
  copyTo(secret: string, latest: LoadedSession | undefined, copyExists: boolean): void {
    if (latest && !this.cleared) this.values = latest.values;
    [this.id, this.secret] = [sessionIdOf(secret, this.store), secret];
    this.persisted = false;
    this.mergesIntoCopy = copyExists;
  }

  /** Sends the changes to the store, and says whether the session was still live. */
  save(maxSize: number): Awaitable<boolean> {
    const { store } = this;
    const values = this.entries();
    const size = sizeOf(values);
    // Overlapping requests can together pass the limit, and such a session must still be able to shrink.
    if (size > maxSize && size > sizeOf(this.values)) throw sessionTooLarge(size, maxSize);

    const changes = {
      clear: this.cleared,
      values: this.changed ?? NO_VALUES,
      principalName: this.principalChanged ? (this.principal ?? null) : undefined,
    };
    this.values = values;
    this.changed = undefined;
    this.cleared = this.principalChanged = false;
    // The contract speaks of text alone, and only a store that takes snapshots is given any.
    if (this.persisted) return store.update(this.id, changes as SessionChanges);
    const content = { values, principalName: this.principal } as SessionContent;
    if (this.mergesIntoCopy) return andThen(store.update(this.id, content), (live) => (this.persisted = live));
    return andThen(store.create(this.id, content), () => (this.persisted = true));
  }
}
