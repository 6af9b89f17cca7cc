import { hash, randomBytes } from 'node:crypto';

/** Lets people and secret scanners recognize a key, and tells it from other bearer tokens. */
export const KEY_PREFIX = 'hk_';
const FORMAT = new RegExp(`^${KEY_PREFIX}[\\da-f]{64}$`);

export function generateKey(): string {
  return KEY_PREFIX + randomBytes(32).toString('hex');
}

export function isWellFormed(key: unknown): key is string {
  return typeof key === 'string' && FORMAT.test(key);
}

/** 256 random bits are too many to search, so a fast hash protects them. */
export function hashOf(key: string): string {
  return hash('sha256', key);
}

export function hintOf(key: string): string {
  return key.slice(0, KEY_PREFIX.length + 4);
}
