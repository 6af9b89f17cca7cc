import { type Awaitable, HaricotError } from 'haricot';
import type { PasswordEncoder } from 'haricot/security';

/** Decides which new passwords are accepted. Declare a bean of this type to replace the default. */
export abstract class PasswordPolicy {
  /** Optional: a sentence that the forms show below a new password's field. */
  declare readonly hint?: string;

  /** A sentence that tells the user what is wrong with the password, or undefined if it is accepted. */
  abstract check(password: string, account: { email: string }): Awaitable<string | undefined>;
}

const MAX_LENGTH = 256;
/** A password needs this many characters that no pattern or known word accounts for. */
const MIN_UNPREDICTABLE = 5;
const MIN_RUN = 4;
const SHORT_REPEAT = /^(.{1,7})\1+$/u;
const RUNS = [
  'abcdefghijklmnopqrstuvwxyz',
  '01234567890',
  'qwertyuiopasdfghjklzxcvbnm',
  'qwertzuiop',
  'azertyuiop',
  '1q2w3e4r5t6y7u8i9o0p',
  '1qaz2wsx3edc4rfv5tgb6yhn',
  'qazwsxedcrfvtgbyhn',
].flatMap((run) => [run, [...run].reverse().join('')]);
const COMMON_WORDS = (
  'password passw0rd p@ssword p@ssw0rd passphrase administrator admin letmein welcome iloveyou changeme trustno1 ' +
  'football baseball superman princess sunshine monkey dragon master secret login 123 abc'
).split(' ');

/**
 * The rules of NIST SP 800-63B-4: at least 15 characters of any kind, no rules of composition, and not a password that
 * consists of little but common passwords, repeats, sequences and the user's address.
 */
export class NistPasswordPolicy extends PasswordPolicy {
  override readonly hint: string;
  readonly #minLength: number;
  readonly #words: readonly string[];

  /** NIST allows a `minLength` of 8 where a second factor is required. `words` adds to the blocklist: your site's name. */
  constructor({ minLength = 15, words = [] }: { minLength?: number; words?: readonly string[] } = {}) {
    super();
    if (!Number.isInteger(minLength) || minLength < 8 || minLength > 64) {
      throw new HaricotError('INVALID_PASSWORD_POLICY', `${String(minLength)} is not a minimum length of passwords`, {
        action: 'Give a whole number from 8 to 64, or none for 15.',
      });
    }
    this.hint = `At least ${minLength} characters. A few words work well.`;
    this.#minLength = minLength;
    this.#words = [...COMMON_WORDS, ...words];
  }

  check(password: string, { email }: { email: string }): string | undefined {
    const { length } = [...password.normalize('NFC')];
    if (length < this.#minLength)
      return `Use at least ${this.#minLength} characters. A few words make a good password.`;
    if (length > MAX_LENGTH) return `Use at most ${MAX_LENGTH} characters.`;
    if (isPredictable(password, this.#words)) {
      return 'This password is too easy to guess. Avoid common passwords, repeats and sequences.';
    }
    if (isPredictable(password, [...this.#words, email, ...email.split('@'), ...email.split(/[@.+_-]/)])) {
      return 'This password is too close to your e-mail address.';
    }
    return undefined;
  }
}

/** Reads from the left, and skips each stretch that is a known word, a sequence or a repeat of what came before. */
function isPredictable(password: string, words: readonly string[]): boolean {
  const text = fold(password);
  if (SHORT_REPEAT.test(text)) return true;
  const known = words.map(fold).filter((word) => word.length > 2);
  let unpredictable = 0;
  for (let at = 0; at < text.length;) {
    const rest = text.slice(at);
    const word = Math.max(0, ...known.filter((each) => rest.startsWith(each)).map((each) => each.length));
    const run = Math.max(...RUNS.map((each) => sharedLength(rest, (part) => each.includes(part))));
    const repeat = sharedLength(rest, (part) => text.indexOf(part) < at);
    const skipped = Math.max(word, run, repeat);
    if (skipped === 0 && ++unpredictable >= MIN_UNPREDICTABLE) return false;
    at += skipped || 1;
  }
  return true;
}

/** The length of the longest start of `text` that `occurs`, or 0 if that is short enough to be chance. */
function sharedLength(text: string, occurs: (part: string) => boolean): number {
  let length = 0;
  while (length < text.length && occurs(text.slice(0, length + 1))) length++;
  return length < MIN_RUN ? 0 : length;
}

function fold(text: string): string {
  return text.normalize('NFKC').toLowerCase().replaceAll(/\s/g, '');
}

/** Checks and hashes a new password. One that is too long for the encoder is a problem to show, like any other. */
export async function encodeNewPassword(
  password: unknown,
  email: string,
  policy: PasswordPolicy,
  encoder: PasswordEncoder,
): Promise<{ passwordHash: string; problem?: undefined } | { passwordHash?: undefined; problem: string }> {
  if (typeof password !== 'string' || password === '') return { problem: 'Enter a password.' };
  const problem = await policy.check(password, { email });
  if (problem) return { problem };
  try {
    return { passwordHash: await encoder.encode(password) };
  } catch (error) {
    if ((error as Partial<HaricotError>).code !== 'PASSWORD_TOO_LONG') throw error;
    return { problem: 'This password is too long. Use at most 72 characters, or fewer with accents or other scripts.' };
  }
}
