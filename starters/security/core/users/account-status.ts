import {
  AccountExpiredException,
  CredentialsExpiredException,
  DisabledException,
  LockedException,
  type AccountStatusException,
} from '../authentication/authentication-exceptions.js';
import type { AccountFlags } from './user-details.js';

/** Why the account may not log in, whatever the password. */
export function accountRefusal(user: AccountFlags): AccountStatusException | undefined {
  if (!flagOf(user, 'accountNonLocked')) return new LockedException();
  if (!flagOf(user, 'enabled')) return new DisabledException();
  if (!flagOf(user, 'accountNonExpired')) return new AccountExpiredException();
  return undefined;
}

/** Why even the right password does not log in. */
export function credentialsRefusal(user: AccountFlags): AccountStatusException | undefined {
  return flagOf(user, 'credentialsNonExpired') ? undefined : new CredentialsExpiredException();
}

/** Throws an `AccountStatusException` if the account is locked, disabled or expired, or its password has expired. */
export function checkAccountStatus(user: AccountFlags): void {
  const refusal = accountRefusal(user) ?? credentialsRefusal(user);
  if (refusal) throw refusal;
}

const JAVA_GETTERS = {
  enabled: 'isEnabled',
  accountNonLocked: 'isAccountNonLocked',
  accountNonExpired: 'isAccountNonExpired',
  credentialsNonExpired: 'isCredentialsNonExpired',
} as const;

/** Whether a flag allows the login. A class ported from Java has `isEnabled()` for `enabled`, and both must allow it. */
export function flagOf(user: AccountFlags, flag: keyof AccountFlags): boolean {
  const getter: unknown = Reflect.get(user, JAVA_GETTERS[flag]);
  // A database row may have a column of that name, with 1 for true.
  const value: unknown = typeof getter === 'function' ? (getter.call(user) ?? false) : getter;
  return allows(user[flag]) && (allows(value) || value === 1);
}

/** Reads an account flag. Truthiness will not do: a database hands back `'0'`, `'f'` or a zero Buffer for false. */
export function allows(flag: unknown): boolean {
  return flag === undefined || flag === true;
}
