import type { Awaitable } from 'haricot';
import type { SessionStore } from './store/session-store.js';

/**
 * A request's handle on its session, which is there whether or not a session exists. Its attributes are apart from
 * the properties of `req.session`, and are immutable: to change one, `set` it again.
 */
export interface HttpSession {
  /** What the store knows the session by. Where that is shared, it is a hash of the cookie's value. */
  readonly id: string | undefined;
  readonly exists: boolean;
  /** Whether the request came with a cookie that names no live session. */
  readonly requestedIdIsInvalid: boolean;
  /** Whether `SessionStore.expire` had marked the session when the request began. */
  readonly expired: boolean;
  /** The user under whom `SessionStore.findByPrincipal` lists the session. Giving a name creates the session. */
  principalName: string | undefined;
  /** The `SessionStore` bean, with `session.store-timeout` on each call and its failures turned into 503. */
  readonly store: SessionStore;
  /**
   * Called when the app discards the session with `req.session = null`, before the session is killed. The response
   * waits for the result. Security sets this, to log the user out.
   */
  onDiscard?: (() => Awaitable<unknown>) | undefined;

  /** Requests of one session may be handed the same object, so do not change it. */
  get(name: string): unknown;
  /** Stores the value as it is now, and creates the session if there is none. */
  set(name: string, value: unknown): void;
  /** Never creates a session. */
  remove(name: string): void;
  /** Drops all attributes, and all properties of `req.session`. The id and `principalName` stay. */
  clear(): void;
  /** Drops all properties of `req.session`, and no attribute. */
  clearProperties(): void;
  /** Makes sure that a session exists. */
  create(): void;
  /** Gives the session a new id and cookie, and kills the old id. Without a session, does nothing. */
  changeId(): Awaitable<void>;
  /** Kills the session and clears its cookie, unless a later write in this request starts a new one. */
  invalidate(): Awaitable<void>;
  /** Writes the changes now. That also happens before the headers leave, and again before the response ends. */
  save(): Awaitable<void>;

  /** @internal A secret that is derived from the request's session cookie, live or not, and that no store sees. */
  readonly cookieKey?: string | undefined;
  /** @internal Derives the next id from `seed`, and has `changeId` keep the old session until the response leaves. */
  beginRenewal?(seed: string): void;
  /**
   * @internal Continues another request's renewal, if the session that it created is live and belongs to this user.
   * Resolves to `joined` if that is now the request's session, or `copied` if `changeId` has yet to lead there.
   */
  resumeRenewal?(seed: string, principalName: string | undefined): Promise<'joined' | 'copied' | undefined>;
}
