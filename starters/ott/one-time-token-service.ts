import { createHash, randomBytes } from 'node:crypto';
import { type Awaitable, HaricotError } from 'haricot';

const DEFAULT_LIFETIME_MILLIS = 5 * 60 * 1000;

/** A secret that logs one user in once. */
export interface OneTimeToken {
  readonly tokenValue: string;
  readonly username: string;
  readonly expiresAt: Date;
}

/** Whom a token is for, and how long it lasts. */
export interface GenerateOneTimeTokenRequest {
  readonly username: string;
  /** Five minutes by default. */
  readonly expiresInMillis?: number;
}

/** Issues and consumes one-time tokens. It does not check that the user exists. */
export abstract class OneTimeTokenService {
  /** Creates a token, and revokes the user's earlier ones. */
  abstract generate(request: GenerateOneTimeTokenRequest): Awaitable<OneTimeToken>;

  /** Consumes a token that has not expired. Of simultaneous callers, one gets it and the others `undefined`. */
  abstract consume(tokenValue: string): Awaitable<OneTimeToken | undefined>;

  /** Reads a token without spending it. `haricot trace` cannot check a token without this method. */
  peek?(tokenValue: string): Awaitable<OneTimeToken | undefined>;
}

export function createToken({
  username,
  expiresInMillis = DEFAULT_LIFETIME_MILLIS,
}: GenerateOneTimeTokenRequest): OneTimeToken {
  const expiresAt = new Date(Date.now() + expiresInMillis);
  const hasLifetime = Number.isInteger(expiresInMillis) && expiresInMillis > 0 && !Number.isNaN(expiresAt.getTime());
  if (typeof username !== 'string' || username === '' || !hasLifetime) {
    throw invalidOneTimeTokenLogin(
      'a one-time token needs a username, and a lifetime in whole milliseconds above zero',
      "Request it as { username: 'ada', expiresInMillis: 300_000 }.",
    );
  }
  return { tokenValue: randomBytes(32).toString('base64url'), username, expiresAt };
}

/** 144 bits of SHA-256, which fit Spring's column of 36 characters. Hex is safe in a column that ignores case. */
export function hashOf(tokenValue: string): string {
  return createHash('sha256').update(tokenValue).digest('hex').slice(0, 36);
}

export function invalidOneTimeTokenLogin(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_ONE_TIME_TOKEN_LOGIN', problem, { action });
}
