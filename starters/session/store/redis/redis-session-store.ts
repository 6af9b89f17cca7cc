import type { Awaitable } from 'haricot';
import { checkIncrement, CLOCK } from '../counter.js';
import { digest, principalKey } from '../digest.js';
import { LeaseLock, type Leases } from '../locks.js';
import { decodeOneTimeValue, encodeOneTimeValue, oneTimeId, oneTimeValue } from '../one-time-values.js';
import {
  type Counter,
  type Deadline,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from '../session-store.js';
import type { RedisConnection } from './redis-connection.js';
import {
  CHANGE_ID,
  CLAIM,
  DELETE,
  EXPIRE,
  FIND,
  INCREMENT,
  PUT,
  RELEASE,
  TAKE,
  TIME,
  TOUCH,
  WRITE,
} from './redis-scripts.js';

interface RedisStoreOptions {
  readonly keyPrefix: string;
  readonly timeoutMillis: number;
  readonly lockWaitMillis: number;
}

/** The counters of security's `Revocations`. A full server creates them, but no others: any visitor can cause those. */
const REVOCATION_COUNTER = /^(revocations$|(sequence:|time:|except:[^:]*:)?revocation:)/;
const MAX_RECENT_USERS = 1000;

/** Keeps each session as a hash, which one plain command loads. Redis itself removes what has timed out. */
export class RedisSessionStore extends SessionStore {
  private readonly prefix: string;
  private readonly timeoutMillis: number;
  private readonly lock: LeaseLock;
  /** The user's key for each session that was loaded lately, which saves its next write a round trip. */
  private readonly recentUsers = new Map<string, string>();

  readonly leases: Leases = {
    claim: async (key, owner, millis, deadline) =>
      (await this.onKey(CLAIM, `lock:${key}`, [owner, millis], deadline)) === 1,
    release: (key, owner, deadline) => this.onKey(RELEASE, `lock:${key}`, [owner], deadline),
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

  async load(id: string, deadline?: Deadline): Promise<StoredSession | undefined> {
    const reply = await this.redis.send<string[]>(['HGETALL', this.sessionKey(id)], deadline);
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
      else if (field === 'index') this.rememberUser(id, text);
      else if (field === 'expired') expired = true;
    }
    const live = version === '1' && Date.now() - lastAccessedTime < this.timeoutMillis;
    return live ? { id, values, principalName, lastAccessedTime, expired } : undefined;
  }

  async create(id: string, content: SessionContent, deadline?: Deadline): Promise<void> {
    await this.write('create', id, content, deadline);
  }

  update(id: string, changes: SessionChanges, deadline?: Deadline): Promise<boolean> {
    return this.write(changes.clear ? 'clear' : 'update', id, changes, deadline);
  }

  async touch(id: string, deadline?: Deadline): Promise<void> {
    await this.onListed(TOUCH, id, [], [], deadline);
  }

  changeId(id: string, newId: string, deadline?: Deadline): Promise<boolean> {
    return this.onListed(CHANGE_ID, id, [this.sessionKey(newId)], [newId], deadline);
  }

  delete(id: string, deadline?: Deadline): Promise<boolean> {
    return this.onListed(DELETE, id, [], [], deadline);
  }

  async findByPrincipal(name: string, deadline?: Deadline): Promise<SessionSummary[]> {
    const list = this.listKey(principalKey(name));
    const ids = await this.redis.send<string[]>(['ZRANGE', list, '0', '-1'], deadline);
    if (ids.length === 0) return [];
    const keys = [list, ...ids.map((id) => this.sessionKey(id))];
    const found = await this.onSessions<[string, string, string | null][]>(FIND, keys, [], deadline);
    return found.map(([id, accessed, mark]) => ({ id, lastAccessedTime: Number(accessed), expired: mark !== null }));
  }

  async expire(id: string, deadline?: Deadline): Promise<void> {
    await this.onSessions(EXPIRE, [this.sessionKey(id)], [], deadline);
  }

  withPrincipalLock<T>(name: string, action: () => Awaitable<T>, deadline?: Deadline): Promise<T> {
    return this.lock.run(principalKey(name), action, deadline);
  }

  async increment(key: string, amount: number, windowMillis: number, deadline?: Deadline): Promise<Counter> {
    checkIncrement(amount, windowMillis);
    if (key === CLOCK && amount === 0) {
      const [seconds, micros] = await this.onKey<[string, string]>(TIME, `counter:${CLOCK}`, [], deadline);
      return { count: 0, windowEnd: Number(seconds) * 1000 + Math.floor(Number(micros) / 1000) };
    }
    const args = [Date.now(), Math.max(amount, -Number.MAX_VALUE), windowMillis, REVOCATION_COUNTER.test(key)];
    const [count, windowEnd] = await this.onKey<[number, number]>(INCREMENT, `counter:${digest(key)}`, args, deadline);
    return { count, windowEnd };
  }

  override async put(key: string, value: string, ttlMillis: number, deadline?: Deadline): Promise<void> {
    const text = encodeOneTimeValue(oneTimeValue(key, value, ttlMillis));
    await this.onKey(PUT, `once:${oneTimeId(key)}`, [text, ttlMillis], deadline);
  }

  override async peek(key: string, deadline?: Deadline): Promise<string | undefined> {
    const command = ['GET', `${this.prefix}once:${oneTimeId(key)}`];
    return decodeOneTimeValue(await this.redis.send<string | null>(command, deadline));
  }

  override async take(key: string, deadline?: Deadline): Promise<string | undefined> {
    return decodeOneTimeValue(await this.onKey<string | null>(TAKE, `once:${oneTimeId(key)}`, [], deadline));
  }

  close(): void {
    this.redis.close();
  }

  private write(mode: string, id: string, changes: SessionChanges, deadline?: Deadline): Promise<boolean> {
    const { principalName } = changes;
    const keys = typeof principalName === 'string' ? [this.listKey(principalKey(principalName))] : [];
    return this.onListed(WRITE, id, keys, [mode, ...fieldsOf(changes)], deadline);
  }

  /** Runs a script that needs the list of the session's user, and again if it finds another user than we declared. */
  private async onListed(
    script: string,
    id: string,
    keys: string[],
    args: string[],
    deadline?: Deadline,
  ): Promise<boolean> {
    for (let user = this.recentUsers.get(id); ;) {
      const declared = [this.sessionKey(id), ...keys, ...(user === undefined ? [] : [this.listKey(user)])];
      const reply = await this.onSessions<number | string>(script, declared, [id, ...args], deadline);
      if (typeof reply === 'number') return reply === 1;
      user = reply;
    }
  }

  private onSessions<T>(script: string, keys: string[], args: string[], deadline?: Deadline): Promise<T> {
    return this.redis.run(script, keys, [this.prefix, `${Date.now()}`, `${this.timeoutMillis}`, ...args], deadline);
  }

  private onKey<T>(script: string, key: string, args: (string | number | boolean)[], deadline?: Deadline): Promise<T> {
    return this.redis.run(script, [this.prefix + key], args.map(String), deadline);
  }

  private rememberUser(id: string, user: string): void {
    if (this.recentUsers.size >= MAX_RECENT_USERS) this.recentUsers.clear();
    this.recentUsers.set(id, user);
  }

  private sessionKey(id: string): string {
    return `${this.prefix}session:${id}`;
  }

  private listKey(user: string): string {
    return `${this.prefix}principal:${user}`;
  }
}

/** The pairs that `WRITE` takes. */
function fieldsOf({ values, principalName }: SessionChanges): string[] {
  const fields = [...values].flatMap(([key, text]) => [`:${key}`, text === undefined ? '' : `=${text}`]);
  if (principalName === undefined) return fields;
  if (principalName === null) return [...fields, 'principal', '', 'index', ''];
  return [...fields, 'principal', `=${principalName}`, 'index', `=${principalKey(principalName)}`];
}
