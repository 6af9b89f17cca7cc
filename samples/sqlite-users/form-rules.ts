import type { Request } from 'express';
/** Validation messages for the visitor, by field name. */
export type Problems = Partial<Record<'username' | 'current' | 'password', string>>;

export function checkUsername(username: string): Problems | undefined {
  if (username === '') return { username: 'Enter a username.' };
  // The width of the column in Spring's schema.
  if ([...username].length > 50) return { username: 'Use at most 50 characters.' };
  // Such a name could pass for another on the admin page.
  if (/[\p{C}\p{Default_Ignorable_Code_Point}]|[^\S ]| {2}/u.test(username)) {
    return { username: 'Leave out invisible characters and double spaces.' };
  }
  return undefined;
}

export function checkPassword(password: string): Problems | undefined {
  if ([...password].length < 8) return { password: 'Use at least 8 characters.' };
  // bcrypt reads only 72 bytes, so the encoder rejects longer passwords.
  if (Buffer.byteLength(password) > 72) {
    return { password: 'That is too long. Use at most 72 characters, or fewer with accents or emoji.' };
  }
  return undefined;
}

/** A field of a posted form. One that is missing, or sent twice, is empty. */
export function formField(req: Request, name: string): string {
  const value = (req.body as Record<string, unknown> | undefined)?.[name];
  return typeof value === 'string' ? value : '';
}
