import type { KeyObject } from 'node:crypto';
import type { Awaitable, Duration, Logger } from 'haricot';
import { AuthenticationServiceException } from '../../core/authentication/authentication-exceptions.js';
import { invalidDecoder, type KeyChoice, type KeySource } from './key-source.js';
import { PUBLIC_KEY_ALGORITHMS, pinned } from './algorithms.js';
import { fetchJson } from './fetch-json.js';
import { parseJwkSet, type PublishedKey } from './parse-jwk-set.js';

/** How keys are fetched. */
export interface JwkSetOptions {
  /** How long a fetch may take, discovery included. Defaults to 5 seconds. */
  timeout?: Duration;
  /** The minimum time between two fetches, whatever tokens arrive. Defaults to 10 seconds. */
  coolDown?: Duration;
  /** The age at which keys are fetched again, so that withdrawn ones stop working. Defaults to 5 minutes. */
  cacheTime?: Duration;
  /** Logs each failed fetch. */
  logger?: Logger;
}

/** Keys that a server publishes and rotates. While it is unreachable, the last ones stay in use. */
export class RemoteJwkSet implements KeySource {
  readonly algorithms: readonly string[];
  private keys: PublishedKey[] = [];
  private fetchedAt = -Infinity;
  private triedAt = -Infinity;
  /** Why the last fetch failed, if it did. */
  private failure: string | undefined;
  private fetching: Promise<void> | undefined;

  constructor(
    private readonly origin: string,
    private readonly locate: (signal: AbortSignal) => Awaitable<URL>,
    private readonly options: JwkSetOptions & { jwsAlgorithms?: readonly string[] },
  ) {
    this.algorithms = pinned(PUBLIC_KEY_ALGORITHMS, options.jwsAlgorithms);
    if (options.timeout?.millis === 0) throw invalidDecoder('its timeout is 0', 'Set a positive duration, such as 5s.');
  }

  async keysFor(choice: KeyChoice): Promise<KeyObject[]> {
    const isStale = performance.now() - this.fetchedAt >= (this.options.cacheTime?.millis ?? 300_000);
    if (isStale && this.matching(choice).length > 0) {
      const refreshed = this.refresh();
      // Once the server is known to be down, callers with a known key do not wait for it.
      if (this.failure === undefined) await refreshed;
    }
    return this.matching(choice);
  }

  async renewedKeysFor(choice: KeyChoice): Promise<KeyObject[]> {
    await this.refresh();
    const isKnown = choice.kid !== undefined && this.keys.some(({ kid }) => kid === choice.kid);
    if (this.failure !== undefined && !isKnown) throw new AuthenticationServiceException(this.failure);
    return this.matching(choice);
  }

  private matching({ alg, kid }: KeyChoice): KeyObject[] {
    return this.keys
      .filter((each) => (kid === undefined || each.kid === kid) && each.algorithms.includes(alg))
      .map(({ key }) => key);
  }

  private refresh(): Promise<void> | undefined {
    if (performance.now() - this.triedAt >= (this.options.coolDown?.millis ?? 10_000)) this.fetching ??= this.fetch();
    return this.fetching;
  }

  private async fetch(): Promise<void> {
    try {
      const signal = AbortSignal.timeout(this.options.timeout?.millis ?? 5000);
      this.keys = parseJwkSet(await fetchJson(await this.locate(signal), signal));
      this.fetchedAt = performance.now();
      this.failure = undefined;
    } catch (error) {
      const { message, cause } = error as Error;
      this.failure = `The keys of ${this.origin} cannot be fetched: ${(cause instanceof Error && cause.message) || message}`;
      this.options.logger?.warn(this.failure);
    } finally {
      this.triedAt = performance.now();
      this.fetching = undefined;
    }
  }
}
