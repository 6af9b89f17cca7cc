import { isDeepStrictEqual } from 'node:util';
import { withoutPassword } from './password-copy.js';
import { findUser, type UserDetailsService } from './user-details-service.js';
import type { UserDetails } from './user-details.js';

// A name alone does not say who a user is: two sources may each have an "ada". These records are kept beside the
// principals, so that they reach neither a route nor a session.
const originals = new WeakMap<object, object>();
const services = new WeakMap<object, UserDetailsService>();

export function noteCopy(copy: object, original: object): void {
  if (copy !== original) originals.set(copy, originalOf(original));
}

export function noteLoadedBy(service: UserDetailsService, user: UserDetails): void {
  services.set(user, service);
}

/** The service from which a `DaoAuthenticationProvider` took this principal, if one did. */
export function serviceOf(principal: object): UserDetailsService | undefined {
  return services.get(originalOf(principal));
}

/**
 * Whether `principal` was created from the record that `user` has been loaded from. The name must agree, and so must
 * the stored password or, for a principal that came without one, every other field. `user` may have no further authority.
 */
export function isSameUser(principal: object, user: UserDetails): boolean {
  const original = originalOf(principal) as Partial<UserDetails>;
  if (original.username !== user.username || !Array.isArray(original.authorities)) return false;
  if (!user.authorities.every((authority) => original.authorities!.includes(authority))) return false;
  if (original.password) return original.password === user.password;
  return isDeepStrictEqual(withoutPassword(original), withoutPassword(user));
}

/**
 * Whether a principal is a user of this service, not one of the same name from elsewhere. Ask in a login step: a principal
 * that has been through a session can be recognised only by its fields.
 */
export async function isUserOf(service: UserDetailsService, principal: unknown): Promise<boolean> {
  if (typeof principal !== 'object' || principal === null) return false;
  const { username } = principal as Partial<UserDetails>;
  if (typeof username !== 'string') return false;
  if (serviceOf(principal) === service) return true;
  const user = await findUser(service, username);
  return !!user && isSameUser(principal, user);
}

function originalOf(principal: object): object {
  return originals.get(principal) ?? principal;
}
