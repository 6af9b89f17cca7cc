import type { OneTimeValues } from 'haricot/session';
import {
  createToken,
  type GenerateOneTimeTokenRequest,
  hashOf,
  type OneTimeToken,
  OneTimeTokenService,
} from './one-time-token-service.js';

/** Keeps the hashes of tokens where the sessions are: in memory by default, and shared if the sessions are. */
export class SessionStoreOneTimeTokenService extends OneTimeTokenService {
  constructor(private readonly values: OneTimeValues) {
    super();
  }

  async generate(request: GenerateOneTimeTokenRequest): Promise<OneTimeToken> {
    const token = createToken(request);
    const { username, expiresAt } = token;
    const hash = hashOf(token.tokenValue);
    const ttlMillis = Math.max(1, expiresAt.getTime() - Date.now());
    await this.values.put(tokenKey(hash), JSON.stringify({ username, expiresAt }), ttlMillis);
    await this.values.put(newestKey(username), hash, ttlMillis);
    return token;
  }

  async consume(tokenValue: string): Promise<OneTimeToken | undefined> {
    return this.ifNewest(tokenValue, await this.values.take(tokenKey(hashOf(tokenValue))));
  }

  override async peek(tokenValue: string): Promise<OneTimeToken | undefined> {
    return this.ifNewest(tokenValue, await this.values.peek(tokenKey(hashOf(tokenValue))));
  }

  private async ifNewest(tokenValue: string, stored: string | undefined): Promise<OneTimeToken | undefined> {
    if (stored === undefined) return undefined;
    const { username, expiresAt } = JSON.parse(stored) as { username: string; expiresAt: string };
    const isNewest = (await this.values.peek(newestKey(username))) === hashOf(tokenValue);
    return isNewest ? { tokenValue, username, expiresAt: new Date(expiresAt) } : undefined;
  }
}

function tokenKey(hash: string): string {
  return `ott:token:${hash}`;
}

function newestKey(username: string): string {
  return `ott:newest:${username}`;
}
