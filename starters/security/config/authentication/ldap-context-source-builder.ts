import type { LdapContextSourceOptions } from '../../ldap/context-source.js';

/** The options of `contextSource()`, as chained calls. */
export class LdapContextSourceBuilder<Parent> {
  readonly #parent: Parent;
  readonly #options: LdapContextSourceOptions;

  constructor(parent: Parent, options: LdapContextSourceOptions) {
    this.#parent = parent;
    this.#options = options;
  }

  /** Such as `ldaps://ldap.example.com/dc=example,dc=com`. Patterns and search bases are relative to its DN. */
  url(url: string): this {
    return this.#set({ url });
  }

  /** The whole DN of the account that searches. */
  managerDn(managerDn: string): this {
    return this.#set({ managerDn });
  }

  /** The password of the account that searches. */
  managerPassword(managerPassword: string): this {
    return this.#set({ managerPassword });
  }

  /** Encrypts an `ldap://` connection before anything else is sent. */
  startTls(startTls = true): this {
    return this.#set({ startTls });
  }

  /** The certificates to trust in place of Node's, as PEM. */
  ca(ca: LdapContextSourceOptions['ca']): this {
    return this.#set({ ca });
  }

  /** The time for one whole login; 5000 by default. */
  timeoutMillis(timeoutMillis: number): this {
    return this.#set({ timeoutMillis });
  }

  /** Returns to `ldapAuthentication()`. */
  and(): Parent {
    return this.#parent;
  }

  #set(options: Partial<LdapContextSourceOptions>): this {
    Object.assign(this.#options, options);
    return this;
  }
}
