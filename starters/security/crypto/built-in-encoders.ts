import { Argon2PasswordEncoder } from './argon2-password-encoder.js';
import { BCryptPasswordEncoder } from './bcrypt-password-encoder.js';
import { DelegatingPasswordEncoder } from './delegating-password-encoder.js';
import { MessageDigestPasswordEncoder, StandardPasswordEncoder } from './legacy-password-encoders.js';
import { hasInheritedMatches } from './password-check.js';
import type { PasswordEncoder } from './password-encoder.js';
import { Pbkdf2PasswordEncoder } from './pbkdf2-password-encoder.js';
import { SCryptPasswordEncoder } from './scrypt-password-encoder.js';

const HASHING: readonly unknown[] = [
  BCryptPasswordEncoder,
  Argon2PasswordEncoder,
  SCryptPasswordEncoder,
  Pbkdf2PasswordEncoder,
  MessageDigestPasswordEncoder,
  StandardPasswordEncoder,
];

/**
 * The built-in encoder that hashes when `encoder` checks this stored value, provided that no code of the app takes part.
 * Only then is the result known to depend on the password and the stored value alone.
 */
export function builtInHasher(encoder: PasswordEncoder, encoded: string): PasswordEncoder | undefined {
  if (!hasInheritedMatches(encoder)) return undefined;
  if (encoder.constructor !== DelegatingPasswordEncoder) {
    return HASHING.includes(encoder.constructor) ? encoder : undefined;
  }
  const delegate = (encoder as DelegatingPasswordEncoder).delegateFor(encoded);
  return delegate && builtInHasher(delegate.encoder, delegate.hash);
}
