import type { Awaitable } from 'haricot';

/** What a session holds. */
export interface SessionContent {
  /** Each value is versioned JSON text. Neither keys nor values mean anything to a store. */
  readonly values: ReadonlyMap<string, string>;
  readonly principalName: string | undefined;
}

/** A live session, without its content. */
export interface SessionSummary {
  readonly id: string;
  /** In milliseconds since 1970, and behind by `touchInterval` at most. */
  readonly lastAccessedTime: number;
  /** Whether `expire` has marked it. */
  readonly expired: boolean;
}

/** A session as it was loaded. Later writes must not show in its `values`. */
export interface StoredSession extends SessionSummary, SessionContent {}

/** What one request changed. Whatever is not named here stays, so overlapping requests keep each other's writes. */
export interface SessionChanges {
  /** Whether to drop all values before applying the new ones. */
  readonly clear?: boolean;
  /** `undefined` removes a key. */
  readonly values: ReadonlyMap<string, string | undefined>;
  /** A new user, or `null` for none. */
  readonly principalName?: string | null;
}

/** A count within a window of time. */
export interface Counter {
  readonly count: number;
  /** When the count falls back to zero, in milliseconds since 1970. For a count of zero, the present. */
  readonly windowEnd: number;
}

/** How long the caller of an operation waits. A store may ignore it, but a write that ends later can then undo a newer one. */
export interface Deadline {
  /** Aborts when the caller stops waiting. Work that has not taken effect by then should be cancelled. */
  readonly signal: AbortSignal;
  /** What is left of the time, for a server that can refuse late work itself. */
  remainingMillis(): number;
}

/**
 * Where sessions live. Each operation is atomic, and only `create` creates a session, so that no late write
 * revives a dead id. A session dies when `session.timeout` has passed since its last `create`, `update` or `touch`.
 * Names of principals are compared in lower case. Errors must not quote an id or a value, as they are logged.
 */
export abstract class SessionStore {
  /** How many milliseconds must pass before a request that only reads a session calls `touch`. */
  readonly touchInterval: number = 60_000;

  /**
   * Whether sessions leave this process. Then the store is given a hash of each cookie as the id, and a class that no
   * `SessionTypes` bean names is refused.
   */
  readonly shared: boolean = true;

  /** Finds a live session, and does not prolong its life. */
  abstract load(id: string, deadline?: Deadline): Awaitable<StoredSession | undefined>;

  abstract create(id: string, content: SessionContent, deadline?: Deadline): Awaitable<void>;

  /** Applies the changes if the session is live, and says whether it was. */
  abstract update(id: string, changes: SessionChanges, deadline?: Deadline): Awaitable<boolean>;

  /** Prolongs the session's life, if it is live. */
  abstract touch(id: string, deadline?: Deadline): Awaitable<void>;

  /** Moves the session to a new id if it is live, and says whether it was. */
  abstract changeId(id: string, newId: string, deadline?: Deadline): Awaitable<boolean>;

  /** Deletes the session, and says whether it was live. */
  abstract delete(id: string, deadline?: Deadline): Awaitable<boolean>;

  /** Lists a user's live sessions, those that `expire` has marked among them. */
  abstract findByPrincipal(name: string, deadline?: Deadline): Awaitable<SessionSummary[]>;

  /** Marks the session. It can still be loaded, so that its next request can be told why it has ended. */
  abstract expire(id: string, deadline?: Deadline): Awaitable<void>;

  /** Runs `action` while no other runs for this user, in any process that shares the store. Not re-entrant. */
  abstract withPrincipalLock<T>(name: string, action: () => Awaitable<T>, deadline?: Deadline): Awaitable<T>;

  /**
   * Adds a whole number to a count that all processes share. The first addition opens a window, which later ones do not
   * move. A count never falls below zero, and at zero its window closes: `0` only reads, and `-Infinity` resets.
   * The key `clock` is only ever read, for the present. A shared store should take that from its server, if it can.
   */
  abstract increment(key: string, amount: number, windowMillis: number, deadline?: Deadline): Awaitable<Counter>;

  /**
   * With `peek` and `take`, keeps the `OneTimeValues`. Implement all three or none. Without them the values are kept
   * through the operations above, and so last for `session.timeout` at most.
   */
  put?(key: string, value: string, ttlMillis: number, deadline?: Deadline): Awaitable<void>;

  peek?(key: string, deadline?: Deadline): Awaitable<string | undefined>;

  take?(key: string, deadline?: Deadline): Awaitable<string | undefined>;
}
