import { HaricotError } from 'haricot';
import { Authentication } from '../core/authentication/authentication.js';
import { UsernamePasswordAuthenticationToken } from '../core/authentication/username-password-authentication-token.js';
import { SecurityContext, SecurityContextHolder } from '../core/context/security-context-holder.js';
import { User } from '../core/users/user.js';

/** A user whom no user service needs to know. Fields of your own stay on the principal. */
export interface MockUser {
  /** `user` by default. */
  username?: string;
  /** Without `ROLE_`. With neither roles nor authorities, the user has the role `USER`. */
  roles?: readonly string[];
  authorities?: readonly string[];
}

/** A name, a mock user, a `UserDetails` of your own, or a whole `Authentication`. */
export type MockUserLike = string | MockUser | Authentication;

/**
 * Runs `action`, and all that it starts, as a user who has logged in. Returns what it returns.
 *
 * @example
 * ```ts
 * await withMockUser({ username: 'ada', roles: ['ADMIN'] }, () => notes.deleteAll());
 * ```
 */
export function withMockUser<T>(action: () => T): T;
export function withMockUser<T>(user: MockUserLike, action: () => T): T;
export function withMockUser<T>(first: MockUserLike | (() => T), second?: () => T): T {
  const [user, action] = typeof first === 'function' ? [{}, first] : [first, second];
  if (typeof action !== 'function') {
    throw new HaricotError('INVALID_MOCK', 'withMockUser() was given nothing to run', {
      action: "Write withMockUser('ada', () => …). For a request, use mockSecurity(context).headers({ user: 'ada' }).",
    });
  }
  return SecurityContextHolder.run(new SecurityContext(mockLogin(user)), action);
}

export function mockLogin(like: MockUserLike): Authentication {
  if (like instanceof Authentication) return like;
  const given = typeof like === 'string' ? { username: like } : like;
  const { username = 'user', authorities, roles = authorities ? [] : ['USER'] } = given;
  const ofRoles = User.withUsername(username).password(null).roles(roles).build().authorities;
  const user = new User(username, null, [ofRoles, authorities ?? []].flat());
  // A whole UserDetails stays as it is, with its class.
  const isWhole = given.username !== undefined && Array.isArray(authorities) && given.roles === undefined;
  const principal = isWhole ? given : Object.assign(user, { ...given, username, authorities: user.authorities });
  return UsernamePasswordAuthenticationToken.authenticated(principal, undefined, user.authorities).withoutCredentials();
}
