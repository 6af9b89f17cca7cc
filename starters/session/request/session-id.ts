import { randomBytes } from 'node:crypto';
import { digest } from '../store/digest.js';
import type { SessionStore } from '../store/session-store.js';

/** What a cookie holds: 192 random bits, as 32 characters. */
export function newSessionSecret(): string {
  return randomBytes(24).toString('base64url');
}

/** Whether `newSessionSecret` could have created this. No other text from a client is looked up. */
export function isSessionSecret(text: string): boolean {
  return /^[\w-]{32}$/.test(text);
}

/** A store outside the process sees only a hash, so that no cookie can be derived from its contents or a backup. */
export function sessionIdOf(secret: string, store: SessionStore): string {
  return store.shared ? digest(secret) : secret;
}

/** What routes see as the id. Apps log it and store it, so it is never the secret, whatever the store. */
export function publicIdOf(secret: string): string {
  return digest(secret);
}

/** Stands for the session cookies of a request. Unlike an id, it cannot be found in a store. */
export function cookieKeyOf(values: readonly string[]): string | undefined {
  const secrets = values.filter(isSessionSecret);
  return secrets.length > 0 ? digest(`key:${secrets.join()}`) : undefined;
}

// A store sees one map. In it, the properties of req.session begin with a dot, and no attribute does.

export function propertyKey(name: string): string {
  return `.${name}`;
}

export function propertyNameOf(key: string): string | undefined {
  return key.startsWith('.') ? key.slice(1) : undefined;
}

/** Nearly always the name itself, so that reading an attribute builds no string. */
export function attributeKey(name: string): string {
  return name.startsWith('.') || name.startsWith('!') ? `!${name}` : name;
}
