import type { DirectoryUser } from './bind-authenticator.js';
import type { ContextSource } from './context-source.js';
import type { LdapConnection } from './ldap-connection.js';
import { invalidOption } from './ldap-errors.js';
import { checkFilter, fillFilter } from './templates.js';

/** How groups become roles. */
export interface LdapGroupOptions {
  /** The DN of the URL unless set. With neither, no groups are read. */
  groupSearchBase?: string;
  /** `{0}` is replaced by the user's DN and `{1}` by their name. `(uniqueMember={0})` unless set. */
  groupSearchFilter?: string;
  /** Whether to look further than one level below the base. False unless set. */
  groupSearchSubtree?: boolean;
  /** Holds the name of the role, which is put in upper case. `cn` unless set. */
  groupRoleAttribute?: string;
  /** `ROLE_` unless set. */
  rolePrefix?: string;
}

/** Gives a user one role for each group that they are in. */
export class AuthoritiesPopulator {
  readonly #base: string;
  readonly #filter: string;
  readonly #scope: 'one' | 'sub';
  readonly #attribute: string;
  readonly #prefix: string;

  constructor(source: ContextSource, options: LdapGroupOptions) {
    this.#base = source.resolve(options.groupSearchBase ?? '');
    this.#filter = options.groupSearchFilter ?? '(uniqueMember={0})';
    this.#scope = options.groupSearchSubtree ? 'sub' : 'one';
    this.#attribute = options.groupRoleAttribute ?? 'cn';
    this.#prefix = options.rolePrefix ?? 'ROLE_';
    checkFilter('groupSearchFilter', this.#filter, ['{0}', '{1}'], '(member={0})');
    if (options.groupSearchFilter && !this.#base) {
      throw invalidOption('groupSearchFilter has nowhere to search', 'Set groupSearchBase, or end the URL with a DN.');
    }
  }

  /** Where it looks, if anywhere. */
  get places(): string[] {
    return this.#base ? [`${this.#filter} in ${this.#base}`] : [];
  }

  async authoritiesOf(connection: LdapConnection, { dn, username }: DirectoryUser): Promise<string[]> {
    if (!this.#base) return [];
    const filter = fillFilter(this.#filter, dn, username);
    const groups = await connection.search(this.#base, { scope: this.#scope, filter, attributes: [this.#attribute] });
    return groups
      .flatMap((group) => group.values(this.#attribute).slice(0, 1))
      .map((role) => this.#prefix + role.toUpperCase());
  }
}
