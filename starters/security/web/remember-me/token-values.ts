import { createHash, randomBytes } from 'node:crypto';
import { sameSecret } from './cookie-fields.js';
import type { PersistentRememberMeToken } from './persistent-token-repository.js';

// A renewed value is `random.digest`, with the digest of the value that it replaces. It is stored with a suffix until a
// browser is known to have it. So any process can judge a cookie from the row alone, with no new column or shared key.
const UNCONFIRMED = '.sent';

/** For how long a replaced value is still good, as a browser sends several requests before it has the new one. */
const GRACE_MILLIS = 10_000;

export function randomValue(): string {
  return randomBytes(16).toString('base64');
}

/** The token with a new value, for the browser that presented this one. */
export function renewed(token: PersistentRememberMeToken, presented: string): PersistentRememberMeToken {
  return { ...token, tokenValue: `${randomValue()}.${digest(presented)}${UNCONFIRMED}`, date: new Date() };
}

export function isConfirmed({ tokenValue }: PersistentRememberMeToken): boolean {
  return !tokenValue.endsWith(UNCONFIRMED);
}

/** The value as a cookie holds it, and as it is stored once it is confirmed. */
export function cookieValue(token: PersistentRememberMeToken): string {
  return isConfirmed(token) ? token.tokenValue : token.tokenValue.slice(0, -UNCONFIRMED.length);
}

export function isCurrent(token: PersistentRememberMeToken, presented: string): boolean {
  return sameSecret(presented, cookieValue(token)) || sameSecret(presented, token.tokenValue);
}

/** The previous value is good until a browser has the new one and the grace period is known to be over. */
export function accepts(token: PersistentRememberMeToken, presented: string): boolean {
  if (isCurrent(token, presented)) return true;
  const previous = token.tokenValue.split('.')[1];
  if (previous === undefined || !sameSecret(digest(presented), previous)) return false;
  return !isConfirmed(token) || Date.now() - token.date.getTime() < GRACE_MILLIS;
}

/** Whether the value is too new to replace. The clock of the process that wrote the date may be ahead of this one. */
export function isInGrace({ tokenValue, date }: PersistentRememberMeToken): boolean {
  return tokenValue.includes('.') && Math.abs(Date.now() - date.getTime()) < GRACE_MILLIS;
}

export function digest(value: string): string {
  return createHash('sha256').update(value).digest('base64url').slice(0, 22);
}
