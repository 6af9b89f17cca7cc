import { HaricotError } from 'haricot';
import type { EncodedPassword } from '../../crypto/password-encoder.js';
import { checkAuthorities } from '../authentication/authorities.js';

/** The state of an account. A flag that is absent counts as true; any other value than `true` refuses the login. */
export interface AccountFlags {
  readonly enabled?: boolean;
  readonly accountNonLocked?: boolean;
  readonly accountNonExpired?: boolean;
  readonly credentialsNonExpired?: boolean;
}

/** A user as a store knows them: a `User`, an instance of your own class, or a plain object. */
export interface UserDetails extends AccountFlags {
  readonly username: string;
  /** As `PasswordEncoder.encode` wrote it. The principal of a logged-in user has none. */
  readonly password: EncodedPassword;
  /** A role is an authority that starts with `ROLE_`. */
  readonly authorities: readonly string[];
}

/** Rejects what is not a valid user, for callers that the compiler has not checked. */
export function checkUserDetails(user: UserDetails): void {
  for (const [property, getter] of [
    ['username', 'getUsername'],
    ['authorities', 'getAuthorities'],
  ] as const) {
    if (user?.[property] !== undefined || typeof Reflect.get(Object(user), getter) !== 'function') continue;
    throw new HaricotError('INVALID_USER', `a user has ${getter}(), but no property ${property}`, {
      action: `A UserDetails has the properties username, password and authorities. Write get ${property}() { … }.`,
    });
  }
  if (typeof user?.username !== 'string' || user.username === '') {
    throw new HaricotError('INVALID_USER', 'a user has no username', {
      action: "Give a username that is not empty, as in User.withUsername('ada').password(hash).build().",
    });
  }
  checkAuthorities(user.authorities);
  if ((user.password as unknown) instanceof Promise) {
    throw new HaricotError('INVALID_USER', `the password of user ${JSON.stringify(user.username)} is a Promise`, {
      action: 'Wait for the hash: password(await encoder.encode(raw)).',
    });
  }
}
