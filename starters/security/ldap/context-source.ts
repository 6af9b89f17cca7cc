import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { invalidOption } from './ldap-errors.js';

/** Where the directory is, and how to talk to it. */
export interface LdapContextSourceOptions {
  /** Such as `ldaps://ldap.example.com/dc=example,dc=com`. Patterns and search bases are relative to its DN. */
  url: string;
  /** The whole DN of the account that searches. */
  managerDn?: string;
  managerPassword?: string;
  /** Encrypts an `ldap://` connection before anything else is sent. */
  startTls?: boolean;
  /** The certificates to trust in place of Node's, as PEM. */
  ca?: string | Uint8Array | readonly (string | Uint8Array)[];
  /** The time for one whole login, after which it fails with 503. 5000 unless set. */
  timeoutMillis?: number;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** The checked options. The manager's password is private, so that printing this does not show it. */
export class ContextSource {
  /** Without the DN. */
  readonly url: string;
  readonly host: string;
  readonly baseDn: string;
  readonly transport: 'plain' | 'StartTLS' | 'TLS';
  readonly timeoutMillis: number;
  readonly #manager: { dn: string; password: string } | undefined;
  readonly #ca: Buffer[] | undefined;

  constructor(options: Partial<LdapContextSourceOptions> = {}) {
    const { url: address, managerDn, managerPassword, startTls, ca, timeoutMillis = 5000, ...others } = options;
    // A misspelled `startTls` would send passwords unencrypted.
    const [unknown] = Object.keys(others);
    if (unknown !== undefined) {
      throw invalidOption(
        `the LDAP contextSource has no option "${unknown}"`,
        'Use url, managerDn, managerPassword, startTls, ca or timeoutMillis.',
      );
    }
    const { url, baseDn } = parseUrl(address);
    this.url = `${url.protocol}//${url.host}`;
    this.host = url.hostname.replace(/^\[|\]$/g, '');
    this.baseDn = baseDn;
    this.transport = url.protocol === 'ldaps:' ? 'TLS' : startTls ? 'StartTLS' : 'plain';
    this.timeoutMillis = timeoutMillis;
    this.#manager = managerDn && managerPassword ? { dn: managerDn, password: managerPassword } : undefined;
    this.#ca = ca === undefined ? undefined : [ca].flat().map((pem) => Buffer.from(pem));

    if (!this.#manager && (managerDn || managerPassword)) {
      throw invalidOption('only one of managerDn and managerPassword is set', 'Set both, or neither.');
    }
    if (startTls && this.transport === 'TLS') {
      throw invalidOption('startTls is set for an ldaps:// URL', 'Remove startTls: ldaps:// is encrypted already.');
    }
    if (this.#ca && this.transport === 'plain') {
      throw invalidOption('ca is set, but the connection has no TLS', 'Use an ldaps:// URL, or set startTls.');
    }
    if (this.#ca && !(this.#ca.length > 0 && this.#ca.every((pem) => pem.includes('CERTIFICATE-----')))) {
      throw invalidOption('ca holds no PEM certificate', "Give the file's content, as in readFileSync('ca.pem').");
    }
    if (!(Number.isInteger(timeoutMillis) && timeoutMillis > 0 && timeoutMillis <= LONGEST_TIMER)) {
      throw invalidOption(`timeoutMillis is ${timeoutMillis}`, 'Give a whole number above 0, such as 5000.');
    }
  }

  get manager(): { dn: string; password: string } | undefined {
    return this.#manager;
  }

  /** With StartTLS, Node learns only from here which host the certificate must name. */
  get tlsOptions(): ConnectionOptions {
    const { host } = this;
    return { host, servername: isIP(host) ? undefined : host, ca: this.#ca, rejectUnauthorized: true };
  }

  get exposesPasswords(): boolean {
    return this.transport === 'plain' && !/^(localhost|127(\.\d+){3}|::1)$/.test(this.host);
  }

  /** Appends the base to a relative DN. */
  resolve(dn: string): string {
    return [dn, this.baseDn].filter(Boolean).join(',');
  }
}

/** The message does not repeat the URL, which may hold a password. */
function parseUrl(text = ''): { url: URL; baseDn: string } {
  try {
    const url = new URL(text);
    const hasExtras = url.username || url.password || url.search || url.hash || url.pathname.includes('://');
    if (/^ldaps?:$/.test(url.protocol) && url.hostname && !hasExtras) {
      return { url, baseDn: decodeURIComponent(url.pathname.slice(1)) };
    }
  } catch {
    // Reported below, like any other fault of the URL.
  }
  throw invalidOption(
    'the url of the LDAP contextSource is missing or malformed',
    "Give one URL with no user, password or query, such as 'ldaps://ldap.example.com/dc=example,dc=com'.",
  );
}
