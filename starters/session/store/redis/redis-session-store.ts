import type { Awaitable } from 'haricot';
import { checkIncrement, CLOCK } from '../counter.js';
import { digest, principalKey } from '../digest.js';
import { LeaseLock, type Leases } from '../locks.js';
import { decodeOneTimeValue, encodeOneTimeValue, oneTimeId, oneTimeValue } from '../one-time-values.js';
import {
  type Counter,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from '../session-store.js';
import type { RedisConnection } from './redis-connection.js';
import { CHANGE_ID, CLAIM, DELETE, EXPIRE, FIND, INCREMENT, RELEASE, TAKE, TOUCH, WRITE } from './redis-scripts.js';

interface RedisStoreOptions {
  readonly keyPrefix: string;
  readonly timeoutMillis: number;
  readonly lockWaitMillis: number;
}

/** Keeps each session as a hash, which one plain command loads. Redis itself removes what has timed out. */
export class RedisSessionStore extends SessionStore {
  private readonly prefix: string;
  private readonly timeoutMillis: number;
  private readonly lock: LeaseLock;

  readonly leases: Leases = {
    claim: async (key, owner, millis) => (await this.onKey(CLAIM, `lock:${key}`, owner, millis)) === 1,
    release: (key, owner) => this.onKey(RELEASE, `lock:${key}`, owner),
  };

  constructor(
    private readonly redis: RedisConnection,
    { keyPrefix, timeoutMillis, lockWaitMillis }: RedisStoreOptions,
  ) {
    super();
    this.prefix = keyPrefix;
    this.timeoutMillis = Math.ceil(timeoutMillis);
    this.lock = new LeaseLock(this.leases, lockWaitMillis);
  }

  async load(id: string): Promise<StoredSession | undefined> {
    const reply = await this.redis.send<string[]>(['HGETALL', `${this.prefix}session:${id}`]);
    const values = new Map<string, string>();
    let version, principalName;
    let lastAccessedTime = 0;
    let expired = false;
    for (let at = 0; at < reply.length; at += 2) {
      const field = reply[at]!;
      const text = reply[at + 1]!;
      if (field.startsWith(':')) values.set(field.slice(1), text);
      else if (field === 'version') version = text;
      else if (field === 'accessed') lastAccessedTime = Number(text);
      else if (field === 'principal') principalName = text;
      else if (field === 'expired') expired = true;
    }
    const live = version === '1' && Date.now() - lastAccessedTime < this.timeoutMillis;
    return live ? { id, values, principalName, lastAccessedTime, expired } : undefined;
  }

  async create(id: string, content: SessionContent): Promise<void> {
    await this.onSession(WRITE, id, ['create', ...fieldsOf(content)]);
  }

  async update(id: string, changes: SessionChanges): Promise<boolean> {
    return (await this.onSession(WRITE, id, [changes.clear ? 'clear' : 'update', ...fieldsOf(changes)])) === 1;
  }

  async touch(id: string): Promise<void> {
    await this.onSession(TOUCH, id);
  }

  async changeId(id: string, newId: string): Promise<boolean> {
    return (await this.onSession(CHANGE_ID, id, [newId])) === 1;
  }

  async delete(id: string): Promise<boolean> {
    return (await this.onSession(DELETE, id)) === 1;
  }

  async findByPrincipal(name: string): Promise<SessionSummary[]> {
    const found = await this.onSession<[string, string, string | null][]>(FIND, principalKey(name));
    return found.map(([id, accessed, mark]) => ({ id, lastAccessedTime: Number(accessed), expired: mark !== null }));
  }

  async expire(id: string): Promise<void> {
    await this.onSession(EXPIRE, id);
  }

  withPrincipalLock<T>(name: string, action: () => Awaitable<T>): Promise<T> {
    return this.lock.run(principalKey(name), action);
  }

  async increment(key: string, amount: number, windowMillis: number): Promise<Counter> {
    checkIncrement(amount, windowMillis);
    if (key === CLOCK && amount === 0) {
      const [seconds, micros] = await this.onKey<[string, string]>("return redis.call('TIME')", CLOCK);
      return { count: 0, windowEnd: Number(seconds) * 1000 + Math.floor(Number(micros) / 1000) };
    }
    const args = [Date.now(), Math.max(amount, -Number.MAX_VALUE), windowMillis];
    const [count, windowEnd] = await this.onKey<[number, number]>(INCREMENT, `counter:${digest(key)}`, ...args);
    return { count, windowEnd };
  }

  override async put(key: string, value: string, ttlMillis: number): Promise<void> {
    const text = encodeOneTimeValue(oneTimeValue(key, value, ttlMillis));
    await this.redis.send(['SET', `${this.prefix}once:${oneTimeId(key)}`, text, 'PX', `${ttlMillis}`]);
  }

  override async peek(key: string): Promise<string | undefined> {
    return decodeOneTimeValue(await this.redis.send<string | null>(['GET', `${this.prefix}once:${oneTimeId(key)}`]));
  }

  override async take(key: string): Promise<string | undefined> {
    return decodeOneTimeValue(await this.onKey<string | null>(TAKE, `once:${oneTimeId(key)}`));
  }

  close(): void {
    this.redis.close();
  }

  // EVALSHA would save a kilobyte for each write, and cost a second try, out of order, after each restart of Redis.
  private onSession<T>(script: string, id: string, args: string[] = []): Promise<T> {
    return this.redis.send(['EVAL', script, '0', this.prefix, `${Date.now()}`, `${this.timeoutMillis}`, id, ...args]);
  }

  private onKey<T>(script: string, key: string, ...args: (string | number)[]): Promise<T> {
    return this.redis.send(['EVAL', script, '1', this.prefix + key, ...args.map(String)]);
  }
}

/** The pairs that `WRITE` takes. */
function fieldsOf({ values, principalName }: SessionChanges): string[] {
  const fields = [...values].flatMap(([key, text]) => [`:${key}`, text === undefined ? '' : `=${text}`]);
  if (principalName === undefined) return fields;
  if (principalName === null) return [...fields, 'principal', '', 'index', ''];
  return [...fields, 'principal', `=${principalName}`, 'index', `=${principalKey(principalName)}`];
}
