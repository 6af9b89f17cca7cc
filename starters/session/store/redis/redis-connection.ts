import { HaricotError, importOptional, type Logger } from 'haricot';
import type { RedisAddress, RedisCredentials } from './redis-address.js';

type Redis = typeof import('redis');

/** What is used here of a client. */
interface Client {
  readonly isOpen: boolean;
  connect(): Promise<unknown>;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
}

const WRONG_CREDENTIALS = /WRONGPASS|invalid password|without any password|no password is set/;

/** One connection to Redis, which comes back by itself after any break. Meanwhile, commands fail at once. */
export class RedisConnection {
  private client: Client;
  private state: 'starting' | 'up' | 'down' | 'closed' = 'starting';
  private watchdog: NodeJS.Timeout | undefined;

  static async open(address: RedisAddress, timeoutMillis: number, logger: Logger): Promise<RedisConnection> {
    const redis = await importOptional<Redis>('redis', { neededBy: 'session.store=redis' });
    let reason = '';
    for (const credentials of address.credentials) {
      const connection = new RedisConnection(redis, address, credentials, logger);
      try {
        await connection.start(Math.max(timeoutMillis, 1000));
        return connection;
      } catch (error) {
        connection.close();
        reason = describe(error);
        if (!WRONG_CREDENTIALS.test(reason)) break;
      }
    }
    throw new HaricotError('REDIS_UNAVAILABLE', `the session store cannot use ${nameOf(address)}`, {
      details: [['Reason', reason]],
      action: /certificate/i.test(reason)
        ? "Set session.redis.ssl.ca to the certificate of the server's CA, and use a host name that its certificate has."
        : 'Start Redis, or correct the address and the password in session.redis.url.',
    });
  }

  private constructor(
    private readonly redis: Redis,
    private readonly address: RedisAddress,
    private readonly credentials: RedisCredentials,
    private readonly logger: Logger,
  ) {
    this.client = this.newClient();
  }

  /** Bypasses the client's typed commands, which parse their arguments and copy their replies. */
  send<T>(command: string[]): Promise<T> {
    return this.client.sendCommand(command).catch(this.rethrow) as Promise<T>;
  }

  close(): void {
    this.state = 'closed';
    clearInterval(this.watchdog);
    if (this.client.isOpen) this.client.destroy();
  }

  private async start(timeoutMillis: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const timedOut = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`no reply within ${timeoutMillis} ms`)), timeoutMillis);
    });
    try {
      // Connecting alone shows neither that a password is missing nor that scripts are forbidden.
      await Promise.race([timedOut, this.client.connect().then(() => this.send(['EVAL', 'return 1', '0']))]);
    } finally {
      clearTimeout(timer);
    }
    this.state = 'up';
    this.watch(timeoutMillis);
  }

  private newClient(): Client {
    const { host, port, tls, database } = this.address;
    const reconnectStrategy = (tries: number): number | false =>
      this.state !== 'starting' && Math.min(50 * tries, 500) + Math.random() * 50;
    const socket = { host, port, reconnectStrategy };
    return this.redis
      .createClient({
        socket: tls ? { ...tls, ...socket, tls: true } : socket,
        database,
        ...this.credentials,
        RESP: 2,
        disableOfflineQueue: true,
        // By default each command gets a deadline of its own. `session.store-timeout` does that job.
        commandOptions: { timeout: 0 },
      })
      .on('error', (error) => this.lost(describe(error)))
      .on('ready', () => {
        if (this.state !== 'down') return;
        this.state = 'up';
        this.logger.info(`${nameOf(this.address)} is back`);
      });
  }

  /** When a host vanishes, TCP takes many minutes to say so. A connection that leaves a PING without a reply is replaced. */
  private watch(intervalMillis: number): void {
    let replied = true;
    this.watchdog = setInterval(() => {
      if (replied) {
        replied = false;
        this.client.sendCommand(['PING']).then(
          () => (replied = true),
          (error) => (replied ||= error instanceof this.redis.ErrorReply),
        );
        return;
      }
      replied = true;
      this.lost('it does not respond');
      if (this.client.isOpen) this.client.destroy();
      this.client = this.newClient();
      // It tries until it is destroyed, and only then rejects.
      this.client.connect().catch(() => {});
    }, intervalMillis).unref();
  }

  private lost(reason: string): void {
    if (this.state !== 'up') return;
    this.state = 'down';
    this.logger.warn(`Lost ${nameOf(this.address)}: ${reason}. Requests with a session get 503 until it is back.`);
  }

  private readonly rethrow = (error: unknown): never => {
    throw new Error(describe(error));
  };
}

function nameOf({ host, port }: RedisAddress): string {
  return `Redis at ${host}:${port}`;
}

/** Redis quotes the arguments of a command that it does not know, even those of AUTH. */
function describe(error: unknown): string {
  const { message, code, name } = error as NodeJS.ErrnoException;
  return message.replace(/,? with args.*/s, '') || (code ?? name);
}
