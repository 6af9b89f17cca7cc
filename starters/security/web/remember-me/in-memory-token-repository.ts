import { invalidRememberMe } from './abstract-remember-me-services.js';
import { PersistentTokenRepository, type PersistentRememberMeToken } from './persistent-token-repository.js';

/** A client that logs in again and again must neither fill the memory nor evict other users. */
const TOKENS_PER_USER = 100;

/** Keeps tokens until the process ends: for each user, the 100 that were used last. */
export class InMemoryTokenRepository extends PersistentTokenRepository {
  readonly #bySeries = new Map<string, PersistentRememberMeToken>();
  /** By the name in lower case, as with sessions. Each set begins with the least recently used. */
  readonly #seriesByUser = new Map<string, Set<string>>();

  createNewToken(token: PersistentRememberMeToken): void {
    if (this.#bySeries.has(token.series)) {
      throw invalidRememberMe('a remember-me token of this series exists', 'Give each new token a random series.');
    }
    this.#store(token);
  }

  getTokenForSeries(series: string): PersistentRememberMeToken | undefined {
    return this.#bySeries.get(series);
  }

  updateToken(token: PersistentRememberMeToken, expectedValue: string): boolean {
    const stored = this.#bySeries.get(token.series);
    if (stored?.tokenValue !== expectedValue) return false;
    this.#store({ ...token, username: stored.username });
    return true;
  }

  removeUserTokens(username: string): void {
    const user = username.toLowerCase();
    for (const series of this.#seriesByUser.get(user) ?? []) this.#bySeries.delete(series);
    this.#seriesByUser.delete(user);
  }

  #store(token: PersistentRememberMeToken): void {
    const user = token.username.toLowerCase();
    const all = this.#seriesByUser.get(user) ?? new Set();
    all.delete(token.series);
    this.#seriesByUser.set(user, all.add(token.series));
    this.#bySeries.set(token.series, token);
    if (all.size <= TOKENS_PER_USER) return;
    const [oldest] = all;
    all.delete(oldest!);
    this.#bySeries.delete(oldest!);
  }
}
