import type { Awaitable } from 'haricot';

/** A user's authenticator app, as it is stored. Nothing in it is enough to log in. */
export interface TotpEnrolment {
  /** The shared secret, encrypted. */
  readonly secret: string;
  /** The time step of the last accepted code. Codes of this and earlier steps are spent. */
  readonly lastStep: number;
  /** The hashes of the unused recovery codes. */
  readonly recoveryCodes: readonly string[];
  /** A random text that changes with every write. */
  readonly revision: string;
}

/** Stores enrolments. An account is a username, compared exactly. Each write must be atomic across processes. */
export abstract class TotpRepository {
  abstract find(account: string): Awaitable<TotpEnrolment | undefined>;

  /** Stores a first enrolment. Returns `false` if the account has one. */
  abstract create(account: string, enrolment: TotpEnrolment): Awaitable<boolean>;

  /** Replaces the enrolment if it still has this revision, and says whether it did. */
  abstract replace(account: string, revision: string, enrolment: TotpEnrolment): Awaitable<boolean>;

  /** Removes the enrolment. Call it when you delete a user, or to reset one who has lost every code. */
  abstract delete(account: string): Awaitable<void>;
}

/** Keeps enrolments until the process ends: for tests and demos. */
export class InMemoryTotpRepository extends TotpRepository {
  readonly #enrolments = new Map<string, TotpEnrolment>();

  find(account: string): TotpEnrolment | undefined {
    return this.#enrolments.get(account);
  }

  create(account: string, enrolment: TotpEnrolment): boolean {
    if (this.#enrolments.has(account)) return false;
    this.#enrolments.set(account, enrolment);
    return true;
  }

  replace(account: string, revision: string, enrolment: TotpEnrolment): boolean {
    if (this.#enrolments.get(account)?.revision !== revision) return false;
    this.#enrolments.set(account, enrolment);
    return true;
  }

  delete(account: string): void {
    this.#enrolments.delete(account);
  }
}
