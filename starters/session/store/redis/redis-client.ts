import type { ConnectionOptions } from 'node:tls';
import type { RedisCredentials, RedisNode } from './redis-address.js';

export type Redis = typeof import('redis');

/** What is used here of a node-redis client. */
interface Client {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  connect(): Promise<unknown>;
  sendCommand(command: string[], options?: object): Promise<unknown>;
  destroy(): void;
}

interface ClientOptions extends RedisCredentials {
  readonly tls: ConnectionOptions | undefined;
  readonly database?: number;
}

/** `$` begins a string in the protocol. */
const AS_BUFFERS = { typeMapping: { ['$'.charCodeAt(0)]: Buffer } };

/**
 * One socket to one server. It never reconnects, queues or repeats a command. The Sentinel client of node-redis does
 * all three, and so can apply a write twice.
 */
export class RedisClient {
  private readonly client: Client;
  /** node-redis 5 garbles a character that is split between two reads of the socket, so we decode for it. */
  private readonly decodesText: boolean;
  private closed = false;

  constructor(
    redis: Redis,
    readonly node: RedisNode,
    { tls, ...options }: ClientOptions,
    onError: (reason: string) => void = () => {},
  ) {
    this.decodesText = !('DEFAULT_RESP' in redis);
    const socket = { host: node.host, port: node.port, reconnectStrategy: false as const };
    this.client = redis
      .createClient({
        ...options,
        // node-redis 5 sends no username without a password. A user that needs none accepts any.
        ...(options.username && !options.password && { password: '-' }),
        socket: tls ? { ...tls, ...socket, tls: true } : socket,
        RESP: 2,
        disableOfflineQueue: true,
        // By default each command gets a timer of its own. `session.store-timeout` does that job.
        commandOptions: { timeout: 0 },
      })
      .on('error', (error) => onError(reasonOf(error)));
  }

  get isReady(): boolean {
    return !this.closed && this.client.isReady;
  }

  async connect(): Promise<void> {
    try {
      await this.client.connect();
    } finally {
      if (this.closed) this.close();
    }
  }

  /** Bypasses the client's typed commands, which parse their arguments and copy their replies. */
  send<T>(command: string[]): Promise<T> {
    if (this.decodesText) return this.client.sendCommand(command, AS_BUFFERS).then(toText) as Promise<T>;
    return this.client.sendCommand(command) as Promise<T>;
  }

  close(): void {
    this.closed = true;
    if (this.client.isOpen) this.client.destroy();
  }
}

function toText(reply: unknown): unknown {
  if (Array.isArray(reply)) return reply.map(toText);
  return Buffer.isBuffer(reply) ? reply.toString() : reply;
}

/** Rejects if the reply takes longer than `millis`. */
export function within<T>(millis: number, reply: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`it does not respond within ${millis} ms`)), millis);
    reply.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** An error's message, fit for a log: Redis quotes the arguments of a command that it does not know, even of AUTH. */
export function reasonOf(error: unknown): string {
  const { message, code, name } = error as NodeJS.ErrnoException;
  return message.replace(/,? with args.*/s, '') || (code ?? name);
}
