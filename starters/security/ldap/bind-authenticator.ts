import { HaricotError, type Logger } from 'haricot';
import type { ContextSource } from './context-source.js';
import type { Entry, LdapConnection } from './ldap-connection.js';
import { invalidOption } from './ldap-errors.js';
import { attributesOf, checkFilter, fillDn, fillFilter } from './templates.js';

/** How to find a user's entry. `{0}` is replaced by the name that was typed. */
export interface LdapUserOptions {
  /** Such as `uid={0},ou=people`. They are tried in order, and before the search. */
  userDnPatterns?: readonly string[];
  /** Searched with all that is below it. The DN of the URL unless set. */
  userSearchBase?: string;
  /** Such as `(uid={0})`. */
  userSearchFilter?: string;
  /** Holds the principal's name. Unless set, the first attribute of the entry that is compared with `{0}`. */
  usernameAttribute?: string;
}

export interface DirectoryUser {
  readonly dn: string;
  readonly username: string;
}

/** Finds a user's entry, and checks the password by binding as it. */
export class BindAuthenticator {
  readonly #patterns: readonly string[];
  readonly #base: string;
  readonly #filter: string | undefined;
  readonly #nameAttributes: string[];
  readonly #logger: Logger | undefined;

  constructor(source: ContextSource, options: LdapUserOptions, logger: Logger | undefined) {
    const { userDnPatterns = [], userSearchBase = '', userSearchFilter, usernameAttribute } = options;
    const patterns = [userDnPatterns].flat();
    patterns.forEach(checkPattern);
    if (userSearchFilter !== undefined) checkFilter('userSearchFilter', userSearchFilter, ['{0}'], '(uid={0})');
    else if (patterns.length === 0 || userSearchBase) {
      throw invalidOption(
        userSearchBase ? 'userSearchBase is set without userSearchFilter' : 'the LDAP login has no way to find users',
        "Set userSearchFilter, such as '(uid={0})', or only userDnPatterns, such as 'uid={0},ou=people'.",
      );
    }
    this.#patterns = patterns.map((pattern) => source.resolve(pattern));
    this.#base = source.resolve(userSearchBase);
    this.#filter = userSearchFilter;
    this.#nameAttributes = usernameAttribute
      ? [usernameAttribute]
      : [...new Set([...patterns, userSearchFilter ?? ''].flatMap(attributesOf))];
    this.#logger = logger;
  }

  /** Where it looks, in order. */
  get places(): string[] {
    return this.#filter ? [...this.#patterns, `${this.#filter} in ${this.#base}`] : [...this.#patterns];
  }

  /** After a success, the connection is bound as the manager or, with none, as the user. */
  async authenticate(connection: LdapConnection, name: string, password: string): Promise<DirectoryUser | undefined> {
    for await (const dn of this.#candidates(connection, name)) {
      if (!(await connection.bindAsUser(dn, password))) continue;
      await connection.bindAsManager();
      return this.#read(connection, dn, name);
    }
    return undefined;
  }

  async *#candidates(connection: LdapConnection, name: string): AsyncGenerator<string> {
    const guesses = this.#patterns.map((pattern) => fillDn(pattern, name));
    yield* guesses;
    if (!this.#filter) return;

    await connection.bindAsManager();
    const filter = fillFilter(this.#filter, name);
    const [found, other] = await connection.search(this.#base, {
      scope: 'sub',
      filter,
      attributes: ['1.1'],
      sizeLimit: 2,
    });
    if (found && other) {
      this.#logger?.warn(
        `An LDAP login was refused: userSearchFilter finds both ${JSON.stringify(found.dn)} and ` +
          `${JSON.stringify(other.dn)}. Narrow the filter or userSearchBase, or rename one of them.`,
      );
    } else if (found && !guesses.some((guess) => isSame(guess, found.dn))) {
      // A second bind as the same entry would count twice towards the directory's lockout.
      yield found.dn;
    }
  }

  async #read(connection: LdapConnection, dn: string, typed: string): Promise<DirectoryUser> {
    const attributes = this.#nameAttributes;
    const [entry] = await connection.search(dn, { scope: 'base', filter: '(objectClass=*)', attributes });
    const username = entry && attributes.map((attribute) => nameIn(entry, attribute, typed)).find(Boolean);
    if (username) return { dn: entry.dn, username };
    throw new HaricotError('LDAP_NO_USERNAME', `the entry ${JSON.stringify(dn)} shows no name`, {
      details: [['Looked at', attributes.join(', ')]],
      action:
        "Set usernameAttribute to an attribute that each user has, by the directory's own name for it, and let the manager or the user read it.",
    });
  }
}

/** Of several values, the one in the DN comes first: it is the same whichever of them was typed. */
function nameIn(entry: Entry, attribute: string, typed: string): string | undefined {
  const values = entry.values(attribute);
  const isInDn = (value: string): boolean =>
    entry.dn.toLowerCase().startsWith(fillDn(`${attribute}={0},`, value).toLowerCase());
  return values.find(isInDn) ?? values.find((value) => isSame(value, typed.trim())) ?? values[0];
}

function isSame(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

function checkPattern(pattern: string): void {
  if (typeof pattern === 'string' && !pattern.startsWith('(') && attributesOf(pattern).length > 0) return;
  throw invalidOption(
    `the userDnPatterns entry ${JSON.stringify(pattern)} is not a DN with {0}`,
    "Write one such as 'uid={0},ou=people'. For Active Directory, set userSearchFilter to '(sAMAccountName={0})'.",
  );
}
