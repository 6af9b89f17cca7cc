import { HaricotError } from 'haricot';

const LONGEST_LINE = 1000;

/**
 * Runs the actions of one key one after the other. A key takes memory only while it has some. When one finds the store
 * unavailable, all that wait behind it fail too, or each would add a timeout to the wait of the next.
 */
export class WaitingLines {
  readonly #lines = new Map<string, { last: Promise<unknown>; length: number }>();

  async join<T>(key: string, action: () => Promise<T>): Promise<T> {
    const line = this.#lines.get(key) ?? { last: Promise.resolve(), length: 0 };
    if (line.length >= LONGEST_LINE) throw overloaded();
    this.#lines.set(key, line);
    line.length++;
    const turn = line.last.then(action);
    line.last = turn.catch((error: unknown) => {
      if (!(error instanceof HaricotError && error.code === 'SESSION_STORE_UNAVAILABLE')) return;
      if (this.#lines.get(key) === line) this.#lines.delete(key);
      throw error;
    });
    // The last in line has nobody behind it to handle that.
    line.last.catch(() => {});
    try {
      return await turn;
    } finally {
      if (--line.length === 0 && this.#lines.get(key) === line) this.#lines.delete(key);
    }
  }
}

function overloaded(): Error {
  const error = new HaricotError('TOO_MANY_LOGINS', 'too many logins of one account or address wait to be checked', {
    action: 'Try again in a moment. A client that sends many requests should log in once, or use a bearer token.',
  });
  return Object.assign(error, { status: 503, headers: { 'Retry-After': '1' } });
}
