import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { invalidUrl } from './database-url.js';
import type { UrlParameters } from './url-parameters.js';

type Check = 'no-tls' | 'optional' | 'nothing' | 'issuer' | 'issuer-and-host';

/** The modes of PostgreSQL's, MySQL's and MariaDB's drivers. */
const MODES: ReadonlyMap<string, Check> = new Map([
  ...['disable', 'disabled'].map((mode) => [mode, 'no-tls'] as const),
  ...['allow', 'prefer', 'preferred'].map((mode) => [mode, 'optional'] as const),
  ...['require', 'required', 'trust', 'no-verify'].map((mode) => [mode, 'nothing'] as const),
  ['verify-ca', 'issuer'],
  ['verify-full', 'issuer-and-host'],
  ['verify-identity', 'issuer-and-host'],
]);

/** The `ssl` option that pg and mysql2 take, or `undefined` if the URL neither demands nor forbids TLS. */
export function tlsOptions(parameters: UrlParameters, cwd: string): object | false | undefined {
  const ca = fileOf(parameters, cwd, 'sslrootcert', 'serverSslCert', 'ssl-ca');
  const usesSystemRoots = parameters.text('sslrootcert') === 'system';
  const asked = checkOf(parameters) ?? (ca || usesSystemRoots ? 'issuer-and-host' : undefined);
  if (asked === 'no-tls') return false;
  if (!asked || asked === 'optional') return undefined;
  // Anyone can get a certificate from a public CA, so the host name must be verified too.
  const check = usesSystemRoots || (asked === 'issuer' && !ca) ? 'issuer-and-host' : asked;
  const checksHost = check === 'issuer-and-host';
  return {
    ca,
    cert: fileOf(parameters, cwd, 'sslcert'),
    key: fileOf(parameters, cwd, 'sslkey'),
    rejectUnauthorized: check !== 'nothing' || ca !== undefined,
    // mysql2 reads the first of these two, and pg the second.
    verifyIdentity: checksHost,
    ...(!checksHost && { checkServerIdentity: () => undefined }),
  };
}

function checkOf(parameters: UrlParameters): Check | undefined {
  const mode = parameters.text('sslmode', 'ssl-mode')?.toLowerCase().replace('_', '-');
  const enabled = parameters.flag('useSSL', 'ssl');
  const required = parameters.flag('requireSSL');
  const verified = parameters.flag('verifyServerCertificate');
  if (mode !== undefined) {
    const check = MODES.get(mode);
    if (check) return check;
    throw invalidUrl('has an unknown sslmode', 'Write disable, prefer, require, verify-ca or verify-full.');
  }
  // MySQL's Java driver has `useSSL` on by default, so a URL may ask only for the check.
  if (required || (enabled ?? verified)) return verified === false ? 'nothing' : 'issuer-and-host';
  return enabled === false ? 'no-tls' : undefined;
}

function fileOf(parameters: UrlParameters, cwd: string, ...names: string[]): Buffer | undefined {
  const written = parameters.text(...names);
  if (written === undefined || written === 'system') return undefined;
  const path = resolve(cwd, written);
  try {
    return readFileSync(path);
  } catch {
    throw invalidUrl(`has a ${names[0]} that cannot be read`, `Check that ${path} is a PEM file.`);
  }
}
