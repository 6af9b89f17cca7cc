import { setTimeout as sleep } from 'node:timers/promises';
import { HaricotError, importOptional, type Logger } from 'haricot';
import type { Deadline } from '../session-store.js';
import { PrimaryLocator } from './primary-locator.js';
import { nameOf, type RedisAddress, type RedisCredentials } from './redis-address.js';
import { reasonOf, type Redis, RedisClient, within } from './redis-client.js';
import { HEARTBEAT } from './redis-scripts.js';

const WRONG_CREDENTIALS = /WRONGPASS|invalid password|without any password|no password is set/;
/** An error from the server begins with its code. Early versions of node-redis 5 do not export its class. */
const SERVER_ERROR = /^[A-Z]{3,} /;
/**
 * A primary that is cut off from its replicas may have been replaced, and would go on serving sessions that have ended.
 * Before Redis 7, a script's error has other text before its code.
 */
const NOT_PRIMARY = /(^|-)(READONLY|MOVED|MASTERDOWN|CLUSTERDOWN|NOREPLICAS) /;
/** Our slot is moving to another node of the cluster. The command has not run. */
const RESHARDING = /^(MOVED|ASK|TRYAGAIN) /;
const CHECK_INTERVAL_MILLIS = 1000;

/** A connection to the primary, which comes back by itself after any break or failover. Meanwhile, commands fail at once. */
export class RedisConnection {
  private readonly locator: PrimaryLocator;
  private readonly closing = new AbortController();
  /** The latest client, which may still be connecting. */
  private client: RedisClient | undefined;
  private state: 'starting' | 'up' | 'down' | 'closed' = 'starting';
  private lastFailure = '';
  /** The server's clock less `performance.now()`. Unknown if an ACL forbids TIME. */
  private clockOffset: number | undefined;

  static async open(address: RedisAddress, timeoutMillis: number, logger: Logger): Promise<RedisConnection> {
    const redis = await importOptional<Redis>('redis', { neededBy: 'session.store=redis' });
    let reason = '';
    for (const credentials of address.credentials) {
      const connection = new RedisConnection(redis, address, credentials, timeoutMillis, logger);
      try {
        await connection.start();
        return connection;
      } catch (error) {
        connection.close();
        reason = reasonOf(error);
        if (!WRONG_CREDENTIALS.test(reason)) break;
      }
    }
    throw redisUnavailable(address, reason);
  }

  private constructor(
    private readonly redis: Redis,
    private readonly address: RedisAddress,
    private readonly credentials: RedisCredentials,
    private readonly timeoutMillis: number,
    private readonly logger: Logger,
  ) {
    this.locator = new PrimaryLocator(redis, address, credentials);
  }

  send<T>(command: string[], deadline?: Deadline): Promise<T> {
    if (this.state !== 'up') return Promise.reject(new Error(`${this.address.name} is down: ${this.lastFailure}`));
    const client = this.client!;
    return client.send<T>(command).catch(async (error) => {
      const reason = reasonOf(error);
      if (NOT_PRIMARY.test(reason)) this.lost(client, reason);
      if (deadline && RESHARDING.test(reason)) {
        do await sleep(50);
        while (this.state === 'down' && deadline.remainingMillis() > 0);
        if (deadline.remainingMillis() > 0) return this.send<T>(command, deadline);
      }
      // A write whose socket broke may still arrive. The caller must not go on before the server would refuse it.
      const mayArrive = command[0] === 'EVAL' && !SERVER_ERROR.test(reason);
      if (deadline && mayArrive) await this.pause(Math.max(deadline.remainingMillis(), 0));
      throw new Error(reason);
    });
  }

  /** Runs a script of redis-scripts.ts. The server refuses it after the deadline, wherever it was held up. */
  run<T>(script: string, keys: string[], args: string[], deadline?: Deadline): Promise<T> {
    if (deadline?.signal.aborted) return Promise.reject(new Error('the deadline has passed'));
    const latest = performance.now() + (this.clockOffset ?? NaN) + (deadline?.remainingMillis() ?? NaN);
    const limit = Number.isFinite(latest) ? `${Math.floor(latest)}` : '';
    // EVALSHA would save a kilobyte for each write, and cost a second try, out of order, after each restart of Redis.
    return this.send(['EVAL', script, `${keys.length}`, ...keys, ...args, limit], deadline);
  }

  close(): void {
    this.state = 'closed';
    this.closing.abort();
    this.locator.close();
    this.client?.close();
  }

  private async start(): Promise<void> {
    await this.connect();
    if (this.clockOffset === undefined) {
      this.logger.warn(
        `${this.address.name} does not allow TIME, so a write that has timed out can still take effect. Add +time to the ACL.`,
      );
    }
    void this.watch((client) => this.checkServer(client));
    if (this.address.mode !== 'single') void this.watch((client) => this.checkLocation(client));
  }

  private async connect(): Promise<void> {
    const node = await this.locator.locate();
    this.closing.signal.throwIfAborted();
    const options = { ...this.credentials, database: this.address.database, tls: this.address.tlsFor(node.host) };
    const client: RedisClient = new RedisClient(this.redis, node, options, (reason) => this.lost(client, reason));
    this.client = client;
    this.clockOffset = undefined;
    await within(
      Math.max(this.timeoutMillis, 1000),
      client.connect().then(() => this.heartbeat(client)),
    );
    this.closing.signal.throwIfAborted();
    this.state = 'up';
  }

  private lost(client: RedisClient, reason: string): void {
    if (this.state !== 'up' || client !== this.client) return;
    this.state = 'down';
    this.lastFailure = reason;
    this.logger.warn(`Lost ${this.address.name}: ${reason}. Requests with a session get 503 until it is back.`);
    void this.reconnect();
  }

  /** Each try opens a new socket, so a name or a proxy that now leads to another server is followed. */
  private async reconnect(): Promise<void> {
    for (let tries = 0; await this.pause(Math.min(50 * tries, 500) + Math.random() * 50); tries++) {
      this.client?.close();
      try {
        await this.connect();
        const primary = this.address.mode === 'single' ? '' : `, with its primary at ${nameOf(this.client!.node)}`;
        return this.logger.info(`${this.address.name} is back${primary}`);
      } catch (error) {
        this.lastFailure = reasonOf(error);
        this.locator.rotate();
      }
    }
  }

  private async watch(check: (client: RedisClient) => Promise<void>): Promise<void> {
    while (await this.pause(Math.min(this.timeoutMillis, CHECK_INTERVAL_MILLIS))) {
      if (this.state === 'up') await check(this.client!);
    }
  }

  /** When a host vanishes, TCP takes many minutes to say so. And a demoted server goes on serving stale reads. */
  private async checkServer(client: RedisClient): Promise<void> {
    try {
      await within(this.timeoutMillis, this.heartbeat(client));
    } catch (error) {
      const reason = reasonOf(error);
      if (!SERVER_ERROR.test(reason) || NOT_PRIMARY.test(reason)) this.lost(client, reason);
    }
  }

  /** A primary that has been replaced takes writes, which will be lost, until it learns of that. */
  private async checkLocation(client: RedisClient): Promise<void> {
    // The primary still serves while no sentinel does.
    const primary = nameOf(await this.locator.locate().catch(() => client.node));
    if (primary !== nameOf(client.node)) this.lost(client, `its primary has moved to ${primary}`);
  }

  /** Rejects unless the server takes writes to our keys, and reads its clock. */
  private async heartbeat(client: RedisClient): Promise<void> {
    const sent = performance.now();
    const time = await client.send<number | null>(['EVAL', HEARTBEAT, '1', `${this.address.keyPrefix}lock:heartbeat`]);
    if (time === null || client !== this.client) return;
    // The lowest possible offset errs towards an early deadline. A slow reply does not replace a closer estimate.
    const lowest = time - performance.now();
    const known = this.clockOffset ?? lowest;
    this.clockOffset = known > time + 1 - sent ? lowest : Math.max(known, lowest);
  }

  /** Resolves to false once the connection is closed. */
  private pause(millis: number): Promise<boolean> {
    return sleep(millis, true, { signal: this.closing.signal, ref: this.state === 'down' }).catch(() => false);
  }
}

/** The error that stops the start. */
export function redisUnavailable(address: RedisAddress, reason: string): HaricotError {
  return new HaricotError('REDIS_UNAVAILABLE', `the session store cannot use ${address.name}`, {
    details: [['Reason', reason]],
    action: adviceFor(address, reason),
  });
}

function adviceFor({ mode, keyPrefix }: RedisAddress, reason: string): string {
  if (/certificate/i.test(reason)) {
    return "Set session.redis.ssl.ca to the certificate of the server's CA, and use a host name that its certificate has.";
  }
  if (/NOPERM|ACL|can't (run|access)/.test(reason)) {
    const cluster = mode === 'cluster' ? ' +cluster|slots +cluster|keyslot' : '';
    return `Allow the Redis user ~${keyPrefix}* +@read +@write +@connection +eval +time${cluster}.`;
  }
  if (mode !== 'single') return `Start Redis, or correct session.redis.${mode}.* and session.redis.password.`;
  if (/MOVED|CROSSSLOT/.test(reason)) return 'This is a node of a cluster. Name it in session.redis.cluster.nodes.';
  if (/READONLY/.test(reason))
    return 'This is a replica. Give the address of the primary, or set session.redis.sentinel.*.';
  return 'Start Redis, or correct the address and the password in session.redis.url.';
}
