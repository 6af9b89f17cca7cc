import type { CompromisedPasswordChecker, PasswordEncoder } from 'haricot/security';
import { encodeNewPassword, type PasswordPolicy } from './password-policy.js';

const COMPROMISED = 'This password has appeared in a data breach. Choose another one.';

/** Checks and hashes passwords with the app's policy, encoder and `CompromisedPasswordChecker`. */
export class Passwords {
  readonly hint: string | undefined;
  readonly #policy: PasswordPolicy;

  constructor(
    policy: PasswordPolicy,
    private readonly encoder: PasswordEncoder,
    checker: CompromisedPasswordChecker | undefined,
  ) {
    this.hint = policy.hint;
    this.#policy = {
      check: async (password, account) =>
        (await policy.check(password, account)) ||
        ((await checker?.check(password))?.compromised ? COMPROMISED : undefined),
    };
  }

  /** The hash of a new password, or the problem to show to its user. */
  hashNew(password: unknown, email: string): ReturnType<typeof encodeNewPassword> {
    return encodeNewPassword(password, email, this.#policy, this.encoder);
  }

  async matches(password: string, passwordHash: string | undefined): Promise<boolean> {
    return password !== '' && !!passwordHash && (await this.encoder.matches(password, passwordHash)) === true;
  }
}
