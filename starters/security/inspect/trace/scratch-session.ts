import type { HttpSession, SessionStore } from 'haricot/session';

/** The session of a traced request. No store ever hears of it, so none is left behind and no real one is ended. */
export class ScratchSession implements HttpSession {
  readonly id = undefined;
  readonly requestedIdIsInvalid = false;
  readonly expired = false;
  readonly store: SessionStore;
  readonly properties: Record<string, unknown> = {};
  exists = false;
  principalName: string | undefined;
  readonly #attributes = new Map<string, unknown>();

  constructor(real: SessionStore) {
    // A session limit counts the user's real sessions, and may not expire them.
    const readOnly: Partial<SessionStore> = {
      findByPrincipal: (name) => real.findByPrincipal(name),
      withPrincipalLock: async (_name, action) => action(),
      expire: () => {},
      // A throttle reads its real count, and adds nothing to it.
      increment: (key, _amount, windowMillis) => real.increment(key, 0, windowMillis),
    };
    this.store = readOnly as SessionStore;
  }

  get(name: string): unknown {
    return this.#attributes.get(name);
  }

  set(name: string, value: unknown): void {
    if (value === undefined) return this.remove(name);
    this.create();
    this.#attributes.set(name, value);
  }

  remove(name: string): void {
    this.#attributes.delete(name);
  }

  clear(): void {
    this.#attributes.clear();
    this.clearProperties();
  }

  clearProperties(): void {
    for (const key of Object.keys(this.properties)) delete this.properties[key];
  }

  create(): void {
    this.exists = true;
  }

  invalidate(): void {
    this.clear();
    this.exists = false;
  }

  changeId(): void {}

  save(): void {}
}
