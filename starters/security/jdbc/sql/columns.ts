import { HaricotError } from 'haricot';

const TRUE = ['1', 'true', 't', 'y', 'yes'];
const FALSE = ['0', 'false', 'f', 'n', 'no'];

/** A column as text. Null is the empty string. */
export function textOf(value: unknown): string {
  return (value as string | number | Buffer | null | undefined)?.toString() ?? '';
}

/**
 * Drivers return a boolean as a number, a letter or a bit. Null is false, as in JDBC, and any other value is an error.
 */
export function flagOf(value: unknown, column: string): boolean {
  const isBit = Buffer.isBuffer(value) && value.length === 1 && value[0]! <= 1;
  const text = isBit ? String(value[0]) : textOf(value).trim().toLowerCase();
  if (TRUE.includes(text)) return true;
  if (value === null || FALSE.includes(text)) return false;
  // The value is not shown: with columns in the wrong order, it is a hash.
  throw new HaricotError('UNREADABLE_USER', `the column read as "${column}" holds neither true nor false`, {
    action:
      "Select the username, the password and enabled, in that order. Turn a status into a boolean: status = 'active'.",
  });
}
