// What every `UserDetailsManager` says when it refuses a change.
import { HaricotError } from 'haricot';

export function nameTaken(username: string): HaricotError {
  return new HaricotError('USER_EXISTS', `there is already a user ${JSON.stringify(username)}`, {
    action: 'Choose another name (letter case does not count), or call updateUser().',
  });
}

export function noSuchUser(username: string): HaricotError {
  return new HaricotError('NO_SUCH_USER', `there is no user ${JSON.stringify(username)} to change`, {
    action: 'Ask userExists() first, or call createUser().',
  });
}

export function checkNewPassword(username: string, encoded: unknown): void {
  if (typeof encoded === 'string' && encoded !== '') return;
  throw new HaricotError('INVALID_USER', `the new password of ${JSON.stringify(username)} is empty or not a string`, {
    action: 'Pass the hash: await encoder.encode(raw).',
  });
}
