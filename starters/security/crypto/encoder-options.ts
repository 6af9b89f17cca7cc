import { HaricotError } from 'haricot';

/** The error for an invalid encoder option. */
export function badOption(name: string, expected: string): HaricotError {
  return new HaricotError('PASSWORD_ENCODER_OPTION', `the password encoder's option ${name} is not ${expected}`, {
    action: 'Correct it, or leave it out for the default.',
  });
}

/** Returns the value if it is an integer in the range, and throws otherwise. */
export function wholeOption(name: string, value: number, min: number, max = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw badOption(name, `a whole number from ${min} to ${max}`);
}

/** Rejects Spring's positional arguments, which would otherwise be silently ignored. */
export function checkOptions(options: unknown): void {
  if (typeof options === 'object' && options !== null) return;
  throw new HaricotError('PASSWORD_ENCODER_OPTION', "the password encoder's options are not an object", {
    action: 'Give each value by its name, as in { saltLength: 16 }.',
  });
}
