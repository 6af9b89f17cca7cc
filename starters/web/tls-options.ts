import { readFileSync } from 'node:fs';
import type { ServerOptions } from 'node:https';
import { resolve } from 'node:path';
import { HaricotError, type Logger } from 'haricot';
import type { SslProperties } from './server-properties.js';

/** Reads and checks `server.ssl.*`. `undefined` means plain HTTP. */
export function tlsOptions(ssl: SslProperties, cwd: string, logger: Logger): ServerOptions | undefined {
  const { enabled, certificate, certificatePrivateKey, trustCertificate, clientAuth, enabledProtocols } = ssl;
  if (enabled === false) return undefined;
  if (!certificate && !certificatePrivateKey) {
    if (enabled || trustCertificate || clientAuth !== 'none') {
      logger.warn('The server speaks plain HTTP, as server.ssl.certificate is not set. Set it to a PEM file.');
    }
    return undefined;
  }

  const versions = enabledProtocols.toSorted();
  const options: ServerOptions = {
    cert: readPem('certificate', certificate, cwd),
    key: readPem('certificate-private-key', certificatePrivateKey, cwd),
    passphrase: ssl.keyPassword,
    // Without authorities of its own, Node would accept a client certificate from any public one.
    ca: clientAuth === 'none' ? undefined : readPem('trust-certificate', trustCertificate, cwd),
    requestCert: clientAuth !== 'none',
    rejectUnauthorized: clientAuth === 'need',
    minVersion: versions[0],
    maxVersion: versions.at(-1),
  };
  try {
    process.getBuiltinModule('node:tls').createSecureContext(options);
  } catch (cause) {
    throw new HaricotError('INVALID_SSL', `the certificate and key of server.ssl cannot be used`, {
      action:
        'Give a PEM certificate and the PEM key that belongs to it. An encrypted key needs server.ssl.key-password.',
      cause,
    });
  }
  return options;
}

function readPem(name: string, location: string | undefined, cwd: string): string {
  const action = `Set server.ssl.${name} to the path of a PEM file that this process may read, or to the PEM text.`;
  if (!location) throw new HaricotError('INVALID_SSL', `server.ssl.${name} is not set`, { action });
  if (location.includes('-----BEGIN ')) return location;
  try {
    return readFileSync(resolve(cwd, location.trim().replace(/^(?:file:|classpath:\/?)/, '')), 'utf8');
  } catch (error) {
    // The value is left out, as it may be a key that lacks its first line.
    const { code } = error as NodeJS.ErrnoException;
    throw new HaricotError('INVALID_SSL', `the file of server.ssl.${name} cannot be read (${code})`, { action });
  }
}
