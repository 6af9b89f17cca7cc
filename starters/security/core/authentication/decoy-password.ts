import { randomUUID } from 'node:crypto';
import { HaricotError } from 'haricot';
import type { PasswordEncoder } from '../../crypto/password-encoder.js';

const CANNOT_WRITE = ['MISSING_PACKAGE', 'PASSWORD_ENCODER_READ_ONLY'];

/**
 * Spends the time of a password check where there is no hash to check, so that a clock cannot tell who has an account.
 * Stored hashes may cost more or less than those that the encoder writes, so it copies the work of a real one.
 */
export class DecoyPassword {
  #hash: string | undefined;
  #upToDate = false;
  /** Shared, so that a burst of logins queues one hash that cannot be dropped, and not one each. */
  #inventing: Promise<string | undefined> | undefined;

  constructor(readonly encoder: PasswordEncoder) {}

  /**
   * Notes a stored hash that the encoder has checked. An outdated one never replaces a current one, or one cheap
   * account would unmask the rest.
   */
  imitate(hash: string): void {
    const upToDate = !this.encoder.upgradeEncoding?.(hash);
    if (this.#upToDate && !upToDate) return;
    this.#hash = hash;
    this.#upToDate = upToDate;
  }

  /** Does the work and discards the result, which is about somebody else's password. */
  async check(password: string): Promise<void> {
    if (this.#hash === undefined) {
      const invented = await (this.#inventing ??= this.#invent().finally(() => (this.#inventing = undefined)));
      this.#hash ??= invented;
    }
    if (this.#hash !== undefined) await this.encoder.matches(password, this.#hash);
  }

  // An encoder that cannot write still refuses a known user's wrong password, so an unknown user gets no error either.
  async #invent(): Promise<string | undefined> {
    try {
      return await this.encoder.encode(randomUUID());
    } catch (error) {
      if (error instanceof HaricotError && CANNOT_WRITE.includes(error.code)) return undefined;
      throw error;
    }
  }
}
