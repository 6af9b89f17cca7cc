import {
  type RoleHierarchy,
  type UserDetails,
  type UserDetailsService,
  UsernameNotFoundException,
} from 'haricot/security';

/** The users to whom a repository's keys belong. */
export class KeyOwners {
  constructor(
    readonly users: UserDetailsService,
    private readonly hierarchy: RoleHierarchy | undefined,
  ) {}

  async find(username: string): Promise<UserDetails | undefined> {
    try {
      return (await this.users.loadUserByUsername(username)) ?? undefined;
    } catch (error) {
      if (error instanceof UsernameNotFoundException) return undefined;
      throw error;
    }
  }

  /** The scopes that a key of this user or login may have. */
  scopesOf({ authorities }: { readonly authorities: readonly string[] }): readonly string[] {
    return this.hierarchy?.getReachableGrantedAuthorities(authorities) ?? authorities;
  }
}
