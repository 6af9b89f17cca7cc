import { connect, type Socket } from 'node:net';
import { importOptional } from 'haricot';
import type { Client } from 'ldapts';
import type { ContextSource } from './context-source.js';
import { ldapFailure, resultCodeOf, unavailable } from './ldap-errors.js';
import { parseFilter } from './search-filter.js';

/**
 * The result codes by which directories turn a user down: constraintViolation and unwillingToPerform (a locked or
 * disabled account), noSuchObject, invalidDNSyntax, inappropriateAuthentication and invalidCredentials.
 */
const REFUSALS = [19, 53, 32, 34, 48, 49];

export interface Entry {
  readonly dn: string;
  /** The text values of an attribute, whatever the letter case of its name. */
  values(attribute: string): string[];
}

export interface Search {
  scope: 'base' | 'one' | 'sub';
  filter: string;
  attributes: string[];
  /** Without it, a list that the directory cuts short is an error. */
  sizeLimit?: number;
}

type Ldapts = typeof import('ldapts');

function loadLdapts(): Promise<Ldapts> {
  return importOptional('ldapts', { neededBy: 'LdapAuthenticationProvider' });
}

/** The connection of one login. None is shared, because a bind changes who a connection is. */
export class LdapConnection {
  readonly #source: ContextSource;
  readonly #ldapts: Ldapts;
  readonly #client: Client;
  readonly #sockets: Socket[] = [];
  /** All that arrived before StartTLS took effect. */
  readonly #unencrypted: Buffer[] = [];

  static async checkInstalled(): Promise<void> {
    await loadLdapts();
  }

  /** Lends a connection to `work`, and closes it when that ends or the time is up. */
  static async use<T>(source: ContextSource, work: (connection: LdapConnection) => Promise<T>): Promise<T> {
    const { url, timeoutMillis } = source;
    const connection = new LdapConnection(source, await loadLdapts());
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(unavailable(url, `no response in ${timeoutMillis} ms`)), timeoutMillis);
    });
    try {
      return await Promise.race([deadline, connection.#startTls().then(() => work(connection))]);
    } finally {
      clearTimeout(timer);
      connection.#close();
    }
  }

  private constructor(source: ContextSource, ldapts: Ldapts) {
    this.#source = source;
    this.#ldapts = ldapts;
    // After a break ldapts connects again in silence, with neither StartTLS nor the bind. So it gets one socket only.
    const first = (open: () => Socket): Socket => {
      if (this.#sockets.length > 0) throw new Error('The connection was closed');
      return this.#keep(open());
    };
    const plain = (port: number, host: string): Socket => {
      const socket = first(() => connect(port, host));
      return source.transport === 'StartTLS' ? socket.on('data', (data) => this.#unencrypted.push(data)) : socket;
    };
    // Taken only now, as loading TLS would slow the start of every app.
    const connectSecurely = process.getBuiltinModule('node:tls').connect;
    const secure = (target: number | { socket: Socket }): Socket =>
      typeof target === 'number'
        ? first(() => connectSecurely({ ...source.tlsOptions, port: target }))
        : this.#keep(connectSecurely({ ...source.tlsOptions, socket: target.socket }));
    this.#client = new ldapts.Client({
      url: source.url,
      createConnection: plain as typeof connect,
      createSecureConnection: secure as typeof connectSecurely,
    });
  }

  /** Whether the directory takes this password. */
  async bindAsUser(dn: string, password: string): Promise<boolean> {
    try {
      await this.#client.bind(dn, password);
      return true;
    } catch (error) {
      if (REFUSALS.includes(resultCodeOf(error) ?? 0)) return false;
      throw ldapFailure(error, this.#source.url, "a user's bind");
    }
  }

  /** With no manager, the connection stays who it is. */
  async bindAsManager(): Promise<void> {
    const { manager } = this.#source;
    if (manager) await this.#step("the manager's bind", this.#client.bind(manager.dn, manager.password));
  }

  async search(base: string, search: Search): Promise<Entry[]> {
    const filter = parseFilter(search.filter)(this.#ldapts);
    const { searchEntries } = await this.#step(
      `a search in "${base}"`,
      this.#client.search(base, { ...search, filter }),
    );
    return searchEntries.map(({ dn, ...attributes }) => ({
      dn,
      values: (attribute) =>
        Object.entries(attributes)
          .flatMap(([name, values]): unknown => (name.toLowerCase() === attribute.toLowerCase() ? values : []))
          .filter((value): value is string => typeof value === 'string' && value.trim() !== ''),
    }));
  }

  async #startTls(): Promise<void> {
    if (this.#source.transport !== 'StartTLS') return;
    await this.#step('StartTLS', this.#client.startTLS());
    // ldapts keeps unread bytes across the switch to TLS, where they could pass for the start of a bind's success.
    const received = new this.#ldapts.BerReader(Buffer.concat(this.#unencrypted));
    if (received.readSequence() === null || received.remain !== received.length) {
      throw unavailable(this.#source.url, 'unencrypted data followed the response to StartTLS');
    }
  }

  #step<T>(name: string, response: Promise<T>): Promise<T> {
    return response.catch((error: unknown) => {
      throw ldapFailure(error, this.#source.url, name);
    });
  }

  #keep(socket: Socket): Socket {
    this.#sockets.push(socket);
    return socket;
  }

  /** The unbind is a courtesy that has no response, so nothing waits for it. */
  #close(): void {
    this.#client.unbind().catch(() => {});
    for (const socket of this.#sockets.toReversed()) socket.on('error', () => {}).destroy();
  }
}
