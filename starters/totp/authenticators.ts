import { randomUUID } from 'node:crypto';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  SecurityContextHolder,
  type TextEncryptor,
} from 'haricot/security';
import { hashRecoveryCode, newRecoveryCodes, type TotpCodes } from './totp-codes.js';
import type { TotpEnrolment, TotpRepository } from './totp-repository.js';

interface OpenedSecret {
  readonly secret: string;
  /** The account with which the recovery codes were hashed. After a move, it is encrypted along with the secret. */
  readonly enrolledAs: string;
}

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

  /** Moves an enrolment to another account, whose own is removed. The app and the recovery codes keep working. */
  async move(from: string, to: string): Promise<void> {
    if (from === to) return;
    await this.repository.delete(to);
    const enrolment = await this.repository.find(from);
    if (!enrolment) return;
    const opened = this.open(from, enrolment);
    // A secret that cannot be decrypted moves as it is, so that the account stays closed to a password alone.
    const secret = opened ? this.seal(to, opened) : enrolment.secret;
    await this.repository.create(to, { ...enrolment, secret, revision: randomUUID() });
    await this.repository.delete(from);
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
    const opened = this.open(account, enrolment);
    if (!opened) {
      throw new InternalAuthenticationServiceException(
        `The authenticator secret of ${JSON.stringify(account)} cannot be decrypted. Add the key that encrypted it to ` +
          'security.totp.encryption-key, or reset the user with TotpRepository.delete().',
      );
    }
    const step = this.codes.stepOf(opened.secret, code);
    // Encrypting again moves each user who logs in to the newest key.
    const renewed = { ...enrolment, secret: this.seal(account, opened) };
    if (step !== undefined) return step > enrolment.lastStep ? { ...renewed, lastStep: step } : undefined;
    const hash = hashRecoveryCode(opened.enrolledAs, code);
    const recoveryCodes = enrolment.recoveryCodes.filter((each) => each !== hash);
    return recoveryCodes.length < enrolment.recoveryCodes.length ? { ...renewed, recoveryCodes } : undefined;
  }

  private open(account: string, enrolment: TotpEnrolment): OpenedSecret | undefined {
    const [secret, ...lines] = this.decrypt(account, enrolment.secret)?.split('\n') ?? [];
    return secret === undefined ? undefined : { secret, enrolledAs: lines.length > 0 ? lines.join('\n') : account };
  }

  private seal(account: string, { secret, enrolledAs }: OpenedSecret): string {
    return this.encrypt(account, enrolledAs === account ? secret : `${secret}\n${enrolledAs}`);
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
