import { type DataSource, runWithSignal } from 'haricot/data';

/** Knex's pool, which is tarn's. An adapter for a driver's own pool lacks the optional members. */
interface Pool {
  readonly max?: number;
  destroy(): Promise<unknown>;
  numUsed?(): number;
  numPendingAcquires(): number;
  numPendingValidations(): number;
}

interface PooledClient {
  readonly pool: Pool | undefined;
  readonly config: { pool?: object };
  initializePool(config: object): void;
  acquireConnection(): Promise<object>;
  releaseConnection(connection: object): unknown;
}

/** A connection, until it is released. */
export interface Lease {
  readonly connection: object;
  release(): void;
}

/** The wait for a connection. Its `lease` is `undefined` if it was cancelled first. */
export interface ConnectionRequest {
  readonly lease: Promise<Lease | undefined>;
  readonly cancel: () => void;
}

/** Each is held for one statement, so few are enough. */
const RESERVE = { min: 0, max: 2, idleTimeoutMillis: 5000 };
/** Without a reason, each abort would create an error and its stack. */
const SETTLED = 'settled';

/**
 * Takes connections from the app's pool and, while that is full, from a small reserve. Without one, transactions that
 * hold every connection and then use the session would wait for each other.
 */
export class StoreConnections {
  private readonly client: PooledClient;
  private reserve: PooledClient | undefined;

  constructor(
    db: DataSource,
    private mayReserve: boolean,
  ) {
    this.client = db.client as PooledClient;
  }

  request(): ConnectionRequest {
    const { client } = this;
    if (!this.mayReserve || !isFull(client.pool)) return firstOf([client]);
    return firstOf([client, (this.reserve ??= withReservePool(client))]);
  }

  async close(): Promise<void> {
    this.mayReserve = false;
    await this.reserve?.pool?.destroy();
  }
}

/** The same client, with all that has been set up on it, but for its pool. */
function withReservePool(client: PooledClient): PooledClient {
  const reserve = Object.create(client, { pool: { value: undefined, writable: true } }) as PooledClient;
  reserve.initializePool({ ...client.config, pool: { ...client.config.pool, ...RESERVE } });
  return reserve;
}

function isFull(pool: Pool | undefined): boolean {
  if (!pool?.numUsed || !pool.max) return false;
  return pool.numUsed() + pool.numPendingAcquires() + pool.numPendingValidations() >= pool.max;
}

/** Takes the first connection that any of the clients gives, and fails only if all of them do. */
function firstOf(clients: PooledClient[]): ConnectionRequest {
  const waiting = new AbortController();
  let failures = 0;
  let settle!: (lease?: Lease) => void;
  const lease = new Promise<Lease | undefined>((resolve, reject) => {
    settle = (result) => {
      resolve(result);
      waiting.abort(SETTLED);
    };
    for (const client of clients) {
      runWithSignal(waiting.signal, () => client.acquireConnection()).then(
        (connection) => {
          const release = (): void => void (client.pool && client.releaseConnection(connection));
          if (waiting.signal.aborted) release();
          else settle({ connection, release });
        },
        (error: Error) => ++failures === clients.length && reject(error),
      );
    }
  });
  return { lease, cancel: () => settle() };
}
