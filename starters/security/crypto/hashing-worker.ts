/** What a worker can compute, by name. A package is given as the path of its entry file. */
export interface HashFunctions {
  /** Takes the first of `packages` that loads. */
  bcrypt(password: string, salt: string, packages: string[]): string;
  pbkdf2(password: string, salt: Uint8Array, iterations: number, length: number, digest: string): Uint8Array;
  scrypt(password: string, salt: Uint8Array, length: number, options: object): Uint8Array;
  /** Returns `undefined` if the package does not load. */
  argon2(password: string, options: object, path: string): Uint8Array | undefined;
  digest(algorithm: string, input: Uint8Array, iterations: number): Uint8Array;
}

/** One call of a hash function. */
export type HashTask = {
  [Name in keyof HashFunctions]: [name: Name, ...Parameters<HashFunctions[Name]>];
}[keyof HashFunctions];

// Every call is synchronous: the async forms would queue on libuv's few threads, ahead of files, DNS and SQLite.
const SOURCE = `
import { createHash, pbkdf2Sync, scryptSync } from 'node:crypto';
import { createRequire } from 'node:module';
import { getPriority, setPriority } from 'node:os';
import { isMainThread } from 'node:worker_threads';

// Let other requests go first. Priorities are per thread only on Linux; elsewhere they are per process.
if (process.platform === 'linux' && !isMainThread) {
  try {
    setPriority(Math.min(getPriority() + 5, 19));
  } catch {
    // A sandbox may forbid it.
  }
}

const loaded = new Map();
function load(path) {
  if (!loaded.has(path)) {
    try {
      loaded.set(path, createRequire(path)(path));
    } catch {
      loaded.set(path, undefined);
    }
  }
  return loaded.get(path);
}

const functions = {
  bcrypt: (password, salt, packages) => load(packages.find(load)).hashSync(password, salt),
  pbkdf2: pbkdf2Sync,
  scrypt: scryptSync,
  argon2: (password, options, path) => load(path)?.hashRawSync(password, options),
  digest(algorithm, input, iterations) {
    for (let round = 0; round < iterations; round++) input = createHash(algorithm).update(input).digest();
    return input;
  },
};

export default ([name, ...args]) => functions[name](...args);`;

/** The worker's module. As text, it needs neither a file of its own nor the loader that the app was started with. */
export const HASHING_WORKER = `data:text/javascript,${encodeURIComponent(SOURCE)}`;
