import {
  AuthenticationException,
  checkAccountStatus,
  findUser,
  UsernameNotFoundException,
  type Authentication,
  type RoleHierarchy,
  type UserDetails,
  type UserDetailsService,
} from 'haricot/security';

/** The target exists and could log in, but this administrator may not impersonate them. */
class SwitchUserException extends AuthenticationException {
  override name = 'SwitchUserException';
}

/** Says whom an administrator may impersonate, and what is left of both accounts later. */
export class SwitchPolicy {
  /** @param additional what a target may have beyond the administrator's own authorities */
  constructor(
    readonly targets: UserDetailsService,
    private readonly administrators: UserDetailsService,
    readonly additional: readonly string[],
    private readonly hierarchy: RoleHierarchy | undefined,
  ) {}

  reachable(authorities: readonly string[]): readonly string[] {
    return this.hierarchy?.getReachableGrantedAuthorities(authorities) ?? authorities;
  }

  /** @throws AuthenticationException that says why the user cannot be impersonated */
  async loadTarget(admin: Authentication, username: string): Promise<UserDetails> {
    const target = username === '' ? undefined : await findUser(this.targets, username);
    if (!target) throw new UsernameNotFoundException('There is no such user');
    checkAccountStatus(target);
    if (target.username.toLowerCase() === admin.name.toLowerCase()) {
      throw new SwitchUserException('You cannot impersonate yourself');
    }
    const allowed = this.reachable([...admin.authorities, ...this.additional]);
    const gained = target.authorities.filter((authority) => !allowed.includes(authority));
    if (gained.length === 0) return target;
    const list = [...this.additional, ...gained].map((authority) => `'${authority}'`).join(', ');
    throw new SwitchUserException(
      `The user has ${gained.join(', ')}, which the administrator lacks. Grant it to the administrator, directly or by a ` +
        `RoleHierarchy, or allow it with switchUser((it) => it.additionalAuthorities(${list})).`,
    );
  }

  /** Whether the administrator's account can be loaded again. One from a directory or a provider cannot. */
  async canReload(admin: Authentication): Promise<boolean> {
    const { username } = Object(admin.principal) as Partial<UserDetails>;
    return username === admin.name && (await findUser(this.administrators, username)) !== undefined;
  }

  /** The login without the authorities that its account has lost, or `undefined` if the account cannot log in. */
  async reload(admin: Authentication): Promise<Authentication | undefined> {
    const account = await findUser(this.administrators, admin.name);
    if (!account || !isUsable(account)) return undefined;
    // An authority that the account never had came from the login itself, as through a login step.
    const { authorities: before = admin.authorities } = admin.principal as Partial<UserDetails>;
    const lost = before.filter((authority) => !account.authorities.includes(authority));
    if (lost.length === 0) return admin;
    const authorities = admin.authorities.filter((authority) => !lost.includes(authority));
    return Object.assign(admin.withoutCredentials(), { principal: account, authorities }).withoutCredentials();
  }
}

function isUsable(account: UserDetails): boolean {
  try {
    checkAccountStatus(account);
    return true;
  } catch {
    return false;
  }
}
