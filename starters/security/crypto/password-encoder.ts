import { HaricotError, type Awaitable } from 'haricot';

/** A password as a user store holds it. A store may hold none, and then nothing matches. */
export type EncodedPassword = string | null | undefined;

/**
 * Turns a password into what is stored, and checks a password against what was stored.
 *
 * @example
 * ```ts
 * const stored = await encoder.encode('secret');
 * await encoder.matches('secret', stored); // true
 * ```
 */
export abstract class PasswordEncoder {
  /** The form to store. With a salt, it differs at each call. */
  abstract encode(raw: string): Awaitable<string>;

  /** Whether `raw` is the password that `encoded` was derived from. Await it: a promise is truthy. */
  abstract matches(raw: string, encoded: EncodedPassword): Awaitable<boolean>;

  /** Whether `encoded` is weaker than what `encode` writes today, and should be replaced at the next login. */
  upgradeEncoding(_encoded: EncodedPassword): boolean {
    return false;
  }

  /** False for a stored value that no password can ever match, such as a truncated hash. */
  canRead(_encoded: EncodedPassword): boolean {
    return true;
  }
}

/** Rejects anything but a string, so that a missing form field never becomes the password "undefined". */
export function checkRawPassword(raw: unknown): void {
  if (typeof raw === 'string') return;
  throw new HaricotError('PASSWORD_NOT_A_STRING', `the password to encode is of type ${typeof raw}, not a string`, {
    action: 'Check that the request holds a password before you encode it.',
  });
}
