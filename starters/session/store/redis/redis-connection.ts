import { HaricotError, importOptional, type Logger } from 'haricot';
import type { RedisAddress } from './redis-address.js';

type Redis = typeof import('redis');

/** What is used here of a client. */
interface Client {
  readonly isOpen: boolean;
  connect(): Promise<unknown>;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
}

/** One connection to Redis, which comes back by itself after any break. Meanwhile, commands fail at once. */
export class RedisConnection {
  private client: Client;
  private state: 'starting' | 'up' | 'down' | 'closed' = 'starting';
  private watchdog: NodeJS.Timeout | undefined;

  static async open(address: RedisAddress, timeoutMillis: number, logger: Logger): Promise<RedisConnection> {
    const redis = await importOptional<Redis>('redis', { neededBy: 'session.store=redis' });
    const connection = new RedisConnection(redis, address, logger);
    await connection.start(Math.max(timeoutMillis, 1000));
    return connection;
  }

  private constructor(
    private readonly redis: Redis,
    private readonly address: RedisAddress,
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
    } catch (error) {
      this.close();
      throw new HaricotError('REDIS_UNAVAILABLE', `the session store cannot use ${this.name}`, {
        details: [['Reason', this.describe(error)]],
        action: 'Start Redis, or correct the address and the password in session.redis.url.',
      });
    } finally {
      clearTimeout(timer);
    }
    this.state = 'up';
    this.watch(timeoutMillis);
  }

  private newClient(): Client {
    const { host, port, tls, database, username, password } = this.address;
    const reconnectStrategy = (tries: number): number | false =>
      this.state !== 'starting' && Math.min(50 * tries, 500) + Math.random() * 50;
    const socket = { host, port, reconnectStrategy };
    return this.redis
      .createClient({
        socket: tls ? { ...socket, tls, servername: /^[\d.]+$|:/.test(host) ? undefined : host } : socket,
        database,
        username,
        password,
        RESP: 2,
        disableOfflineQueue: true,
        // By default each command gets a deadline of its own. `session.store-timeout` does that job.
        commandOptions: { timeout: 0 },
      })
      .on('error', (error) => this.lost(this.describe(error)))
      .on('ready', () => {
        if (this.state !== 'down') return;
        this.state = 'up';
        this.logger.info(`${this.name} is back`);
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
    this.logger.warn(`Lost ${this.name}: ${reason}. Requests with a session get 503 until it is back.`);
  }

  private get name(): string {
    return `Redis at ${this.address.host}:${this.address.port}`;
  }

  private readonly rethrow = (error: unknown): never => {
    throw new Error(this.describe(error));
  };

  /** Redis quotes the arguments of a command that it does not know, even those of AUTH. */
  private describe(error: unknown): string {
    const { message, code, name } = error as NodeJS.ErrnoException;
    return message.replace(/,? with args.*/s, '') || (code ?? name);
  }
}
