import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { resolve } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { HaricotError } from 'haricot';
import type { RedisSslProperties } from '../../session-properties.js';

/** The options of a TLS connection to any host of Redis. */
export function redisTlsOptions({ ca, verify }: RedisSslProperties, cwd: string): (host: string) => ConnectionOptions {
  // Anyone can get a certificate from a public CA, so without a CA of the app's own the host name is verified too.
  const skipsHost = verify === 'ca' && Boolean(ca);
  const certificates = ca ? readCertificates(ca, cwd) : undefined;
  return (host) => ({
    servername: isIP(host) ? undefined : host,
    ca: certificates,
    ...(verify === 'none' && { rejectUnauthorized: false }),
    ...(skipsHost && { checkServerIdentity: () => undefined }),
  });
}

function readCertificates(textOrPath: string, cwd: string): string {
  const isText = textOrPath.includes('-----BEGIN');
  const path = resolve(cwd, textOrPath.replace(/^file:/, ''));
  let cause;
  try {
    const pem = isText ? textOrPath : readFileSync(path, 'utf8');
    if (pem.includes('CERTIFICATE-----')) return pem;
  } catch (error) {
    cause = error;
  }
  throw new HaricotError('INVALID_PROPERTY', 'session.redis.ssl.ca does not lead to a PEM certificate', {
    details: isText ? [] : [['File', path]],
    action: "Give the path of the CA's PEM file, or its content.",
    cause,
  });
}
