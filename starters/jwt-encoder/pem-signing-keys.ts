import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { invalidEncoder, PREFIX } from './jwt-encoder-properties.js';
import { type JwtKey, jwtKeyOf, JwtSigningKeys, publicPart } from './jwt-signing-keys.js';

/** The keys that the properties list. The first signs. */
export class PemSigningKeys extends JwtSigningKeys {
  readonly #signing: JwtKey;
  readonly #published: readonly JwtKey[];

  static async load(sources: readonly string[], cwd: string): Promise<PemSigningKeys> {
    return new PemSigningKeys(await Promise.all(sources.map((source, index) => read(source, index, cwd))));
  }

  private constructor(keys: readonly KeyObject[]) {
    super();
    this.#signing = jwtKeyOf(keys[0]!);
    this.#published = keys.map((key) => jwtKeyOf(publicPart(key)));
  }

  signingKey(): JwtKey {
    return this.#signing;
  }

  verificationKeys(): readonly JwtKey[] {
    return this.#published;
  }

  rotate(): Promise<void> {
    return Promise.reject(fixedKeys());
  }

  retire(): Promise<boolean> {
    return Promise.reject(fixedKeys());
  }
}

/** No error quotes the source or has a cause, as either may hold the key. */
async function read(source: string, index: number, cwd: string): Promise<KeyObject> {
  try {
    const pem = source.includes('-----BEGIN')
      ? source.replaceAll('\\n', '\n')
      : await readFile(resolve(cwd, source.replace(/^file:/, '')), 'utf8');
    return index === 0 ? createPrivateKey(pem) : createPublicKey(pem);
  } catch (error) {
    throw invalidEncoder(
      `entry ${index + 1} of ${PREFIX}.keys cannot be read (${(error as NodeJS.ErrnoException).code})`,
      'Give the path of a PEM file, or its text. The first must be a private key without a passphrase.',
    );
  }
}

function fixedKeys(): Error {
  return invalidEncoder('keys from properties cannot be changed by code', `Change ${PREFIX}.keys, and restart.`);
}
