import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Environment, Logger } from 'haricot';
import type { JwtDecoder } from '../core/authentication/jwt-authentication-token.js';
import { invalidDecoder } from './keys/key-source.js';
import { JoseJwtDecoder } from './jose-jwt-decoder.js';
import { PREFIX, type JwtProperties } from './jwt-properties.js';

/** The decoder that the properties describe. */
export async function configuredDecoder(
  properties: JwtProperties,
  environment: Environment,
  logger: Logger,
): Promise<JwtDecoder> {
  const { issuerUri, jwkSetUri, publicKeyLocation, jwsAlgorithms, audiences } = properties;
  const { clockSkew, timeout, coolDown, cacheTime } = properties;
  // A placeholder that expands to nothing must not switch a check off.
  if (issuerUri === '') throw invalidDecoder(`${PREFIX}.issuer-uri is empty`, 'Give it a value, or remove it.');
  if (audiences.length === 0 && environment.findList(`${PREFIX}.audiences`)) {
    throw invalidDecoder(`${PREFIX}.audiences is empty`, 'Give it a value, or remove it.');
  }
  if (jwkSetUri && publicKeyLocation) {
    throw invalidDecoder('it has two sources of keys', `Remove ${PREFIX}.jwk-set-uri or .public-key-location.`);
  }
  const options = {
    issuer: issuerUri,
    audiences,
    jwsAlgorithms: jwsAlgorithms.length > 0 ? jwsAlgorithms : undefined,
    clockSkew,
    timeout,
    coolDown,
    cacheTime,
    logger,
  };
  if (jwkSetUri) return JoseJwtDecoder.withJwkSetUri(jwkSetUri, options);
  if (publicKeyLocation) {
    return JoseJwtDecoder.withPublicKey(await readKey(publicKeyLocation, environment.cwd), options);
  }
  if (issuerUri) return JoseJwtDecoder.withIssuerLocation(issuerUri, options);
  throw invalidDecoder('its source of keys is empty', `Give ${PREFIX}.jwk-set-uri or .public-key-location a value.`);
}

async function readKey(location: string, cwd: string): Promise<string> {
  const action = `Set ${PREFIX}.public-key-location to the path of a PEM file.`;
  if (location.includes('-----BEGIN'))
    throw invalidDecoder('its key location contains a key instead of a path', action);
  const path = resolve(cwd, location.replace(/^(classpath:\/?|file:)/, ''));
  try {
    return await readFile(path, 'utf8');
  } catch (error) {
    throw invalidDecoder(`${path} cannot be read (${(error as NodeJS.ErrnoException).code})`, action);
  }
}
