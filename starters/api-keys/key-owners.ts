import { findUser, type RoleHierarchy, type UserDetails, type UserDetailsService } from 'haricot/security';

/** The users to whom a repository's keys belong. */
export class KeyOwners {
  constructor(
    readonly users: UserDetailsService,
    private readonly hierarchy: RoleHierarchy | undefined,
  ) {}

  find(username: string): Promise<UserDetails | undefined> {
    return findUser(this.users, username);
  }

  /** The scopes that a key of this user or login may have. */
  scopesOf({ authorities }: { readonly authorities: readonly string[] }): readonly string[] {
    return this.hierarchy?.getReachableGrantedAuthorities(authorities) ?? authorities;
  }
}
