import type { Awaitable } from 'haricot';
import { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';

/** The users of a chain's cookies. They are known only once its manager is built, after its `RememberMeServices`. */
export class CookieUsers extends UserDetailsService {
  constructor(private readonly find: () => UserDetailsService) {
    super();
  }

  get service(): UserDetailsService {
    return this.find();
  }

  loadUserByUsername(username: string): Awaitable<UserDetails | null | undefined> {
    return this.service.loadUserByUsername(username);
  }
}
