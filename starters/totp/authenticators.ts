import { randomUUID } from 'node:crypto';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  SecurityContextHolder,
  type TextEncryptor,
} from 'haricot/security';
import { hashRecoveryCode, newRecoveryCodes, type TotpCodes } from './totp-codes.js';
import type { TotpEnrolment, TotpRepository } from './totp-repository.js';

/** Enrols authenticator apps and spends their codes. A dry run checks, and writes nothing. */
export class Authenticators {
  constructor(
    readonly repository: TotpRepository,
    readonly codes: TotpCodes,
    private readonly encryptor: TextEncryptor,
  ) {}

  async isEnrolled(account: string): Promise<boolean> {
    return Boolean(await this.repository.find(account));
  }

  encrypt(account: string, secret: string): string {
    return this.encryptor.encrypt(secret, `totp:${account}`);
  }

  decrypt(account: string, stored: string): string | undefined {
    return this.encryptor.decrypt(stored, `totp:${account}`);
  }

  /** Stores a first authenticator, and returns its recovery codes. `step` is that of the code that confirmed it. */
  async enrol(account: string, secret: string, step: number): Promise<string[]> {
    const recoveryCodes = newRecoveryCodes();
    const enrolment = this.newEnrolment(account, secret, step, recoveryCodes);
    if (isDryRun() || (await this.repository.create(account, enrolment))) return recoveryCodes;
    throw new BadCredentialsException('The account has an authenticator already');
  }

  /** Like `enrol`, in exchange for a code of the present authenticator. */
  async replace(account: string, currentCode: string, secret: string, step: number): Promise<string[]> {
    const recoveryCodes = newRecoveryCodes();
    await this.spend(account, currentCode, this.newEnrolment(account, secret, step, recoveryCodes));
    return recoveryCodes;
  }

  async remove(account: string, currentCode: string): Promise<void> {
    await this.spend(account, currentCode);
    if (!isDryRun()) await this.repository.delete(account);
  }

  /** Accepts an app's code or a recovery code, once. Whoever loses a race checks again, against what the winner left. */
  async spend(account: string, code: string, successor?: TotpEnrolment): Promise<void> {
    for (let attempt = 0; attempt < 10; attempt++) {
      const enrolment = await this.repository.find(account);
      const spent = enrolment && this.without(account, enrolment, code);
      if (!spent) break;
      const next = successor ?? { ...spent, revision: randomUUID() };
      if (isDryRun() || (await this.repository.replace(account, enrolment.revision, next))) return;
    }
    throw new BadCredentialsException();
  }

  /** The enrolment once this code is spent, or `undefined` for a wrong code. */
  private without(account: string, enrolment: TotpEnrolment, code: string): TotpEnrolment | undefined {
    const secret = this.decrypt(account, enrolment.secret);
    if (secret === undefined) {
      throw new InternalAuthenticationServiceException(
        `The authenticator secret of ${JSON.stringify(account)} cannot be decrypted. Add the key that encrypted it to ` +
          'security.totp.encryption-key, or reset the user with TotpRepository.delete().',
      );
    }
    const step = this.codes.stepOf(secret, code);
    // Encrypting again moves each user who logs in to the newest key.
    const renewed = { ...enrolment, secret: this.encrypt(account, secret) };
    if (step !== undefined) return step > enrolment.lastStep ? { ...renewed, lastStep: step } : undefined;
    const hash = hashRecoveryCode(account, code);
    const recoveryCodes = enrolment.recoveryCodes.filter((each) => each !== hash);
    return recoveryCodes.length < enrolment.recoveryCodes.length ? { ...renewed, recoveryCodes } : undefined;
  }

  private newEnrolment(account: string, secret: string, lastStep: number, recoveryCodes: string[]): TotpEnrolment {
    return {
      secret: this.encrypt(account, secret),
      lastStep,
      recoveryCodes: recoveryCodes.map((code) => hashRecoveryCode(account, code)),
      revision: randomUUID(),
    };
  }
}

function isDryRun(): boolean {
  return SecurityContextHolder.context.dryRun === true;
}
