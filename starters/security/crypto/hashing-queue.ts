/** The hashing queue is full. This is not a failed login: Express responds with 503 and `Retry-After`. */
export class HashingOverloadedError extends Error {
  override readonly name = 'HashingOverloadedError';
  readonly status = 503;
  readonly headers = { 'Retry-After': '1' };

  constructor() {
    super('Too many passwords are waiting to be hashed. Try again in a moment.');
  }
}

/** A login's client left while its password was waiting to be checked. This is not a failed login. */
export class ClientDisconnectedError extends Error {
  override readonly name = 'ClientDisconnectedError';
  /** What nginx logs for a request that its client has closed. */
  readonly status = 499;

  constructor() {
    super('The client disconnected before its password was checked.');
  }
}

/** The login for which a hash is computed. */
export interface HashRequester {
  /** Whether the hash is no longer wanted. */
  readonly abandoned: boolean;
  /** Called as the hash starts. */
  commit(): void;
}

interface Waiter {
  readonly requester: HashRequester | undefined;
  readonly start: () => void;
  readonly reject: (error: Error) => void;
}

/** Runs hashes in order, a few at a time, and drops those that are abandoned while they wait. */
export class HashingQueue {
  readonly #waiting = new Set<Waiter>();
  #running = 0;

  /** @param capacity how many may run or wait at once */
  constructor(
    private readonly concurrency: number,
    private readonly capacity: number,
  ) {}

  async run<T>(hash: () => Promise<T>, requester?: HashRequester): Promise<T> {
    if (this.#running < this.concurrency) this.#running++;
    else await this.#wait(requester);
    try {
      requester?.commit();
      return await hash();
    } finally {
      this.#startNext();
    }
  }

  #wait(requester: HashRequester | undefined): Promise<void> {
    if (this.#isFull) for (const waiter of this.#waiting) this.#dropIfAbandoned(waiter);
    if (this.#isFull) throw new HashingOverloadedError();
    return new Promise((start, reject) => this.#waiting.add({ requester, start, reject }));
  }

  get #isFull(): boolean {
    return this.#running + this.#waiting.size >= this.capacity;
  }

  #startNext(): void {
    for (const waiter of this.#waiting) {
      if (this.#dropIfAbandoned(waiter)) continue;
      this.#waiting.delete(waiter);
      return waiter.start();
    }
    this.#running--;
  }

  #dropIfAbandoned(waiter: Waiter): boolean {
    if (!waiter.requester?.abandoned) return false;
    this.#waiting.delete(waiter);
    waiter.reject(new ClientDisconnectedError());
    return true;
  }
}
