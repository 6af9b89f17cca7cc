import { enterScope } from '../query-scope.js';
import type { KnexClient } from './knex-client.js';
import { MAX_TIMER_MILLIS } from './query-limits.js';
import { superviseServerConnection } from './server-connection.js';
import type { ServerConnection, ServerDialect } from './server-dialects.js';

/** The limits of the auto-configured DataSource, in milliseconds. 0 is no limit. */
export interface PoolLimits {
  readonly connectMillis: number;
  readonly queryMillis: number;
  readonly lifetimeMillis: number;
}

/** How long a connection is trusted to lead to the primary. */
const CHECK_EVERY_MILLIS = 5000;

/**
 * Replaces the connections that lead to a former primary. Nothing else would: they still work, and a busy pool never
 * leaves them idle.
 */
export class ServerPool {
  /** The connections that may be handed out again, each with the time of its last check. */
  readonly #current = new Map<ServerConnection, number>();
  /** False for an app that reads from a replica on purpose. */
  #hasSeenPrimary = false;

  constructor(
    private readonly client: KnexClient,
    private readonly dialect: ServerDialect,
    private readonly limits: PoolLimits | undefined,
  ) {}

  async adopt(connection: ServerConnection): Promise<void> {
    const { dialect, limits } = this;
    const socket = dialect.socketOf(connection);
    if (!socket) return;
    let cancel = (): Promise<void> => Promise.resolve();
    superviseServerConnection(connection, {
      socket,
      queryMillis: limits?.queryMillis ?? 0,
      cancel: () => cancel(),
      onError: (error) => dialect.isReadOnlyError(error) && this.#retireAll(connection, 'the server is read-only'),
      onUnresponsive: () => this.#retireAll(connection, 'the server does not respond'),
    });
    this.#current.set(connection, performance.now());
    // Up to a tenth shorter, so that connections that opened together do not close together.
    const lifetime = Math.min((limits?.lifetimeMillis ?? 0) * (1 - Math.random() / 10), MAX_TIMER_MILLIS);
    const expire = (): void => this.#retire(connection, 'it has reached datasource.max-lifetime');
    const timer = lifetime > 0 ? setTimeout(expire, lifetime).unref() : undefined;
    socket.once('close', () => {
      clearTimeout(timer);
      this.#current.delete(connection);
    });

    cancel = await this.#promptly(() => dialect.canceller(connection, this.client));
    if (limits && !this.#hasSeenPrimary) this.#hasSeenPrimary = await this.#leadsToPrimary(connection);
  }

  isDueForCheck(connection: ServerConnection): boolean {
    return this.#hasSeenPrimary && performance.now() - (this.#current.get(connection) ?? Infinity) > CHECK_EVERY_MILLIS;
  }

  /** Reads alone would never reveal a demotion, and would go on returning stale users and sessions. */
  async check(connection: ServerConnection): Promise<boolean> {
    this.#current.set(connection, performance.now());
    if (await this.#leadsToPrimary(connection)) return true;
    this.#retireAll(connection, 'the server is not the primary');
    return false;
  }

  #leadsToPrimary(connection: ServerConnection): Promise<boolean> {
    return this.#promptly(() => this.dialect.isReadOnly(connection)).then(
      (isReadOnly) => !isReadOnly,
      () => false,
    );
  }

  #promptly<T>(work: () => Promise<T>): Promise<T> {
    const millis = this.limits && Math.min(Math.ceil(this.limits.connectMillis), MAX_TIMER_MILLIS);
    return enterScope({ signal: millis ? AbortSignal.timeout(millis) : undefined }, work);
  }

  /** A connection that is retired already says nothing about those that were opened since. */
  #retireAll(witness: ServerConnection, reason: string): void {
    if (!this.#current.has(witness)) return;
    for (const connection of this.#current.keys()) this.#retire(connection, reason);
  }

  /** The query or transaction that holds the connection may finish. */
  #retire(connection: ServerConnection, reason: string): void {
    this.#current.delete(connection);
    connection.__knex__disposed ??= `replaced, because ${reason}`;
  }
}
