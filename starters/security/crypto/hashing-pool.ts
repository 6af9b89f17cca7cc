import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { HashingQueue, type HashRequester } from './hashing-queue.js';
import { HASHING_WORKER, type HashFunctions, type HashTask } from './hashing-worker.js';

export { HashingOverloadedError } from './hashing-queue.js';

type Runner = (task: HashTask) => Promise<unknown>;

const THREADS = Math.min(availableParallelism(), 8);

/** How many hashes, of all kinds together, may run or wait at once. */
export const CAPACITY = THREADS * 128;

// The CPUs belong to the process, so all contexts share one pool. It keeps no state between hashes.
let runner: Promise<Runner> | undefined;
const queue = new HashingQueue(THREADS, CAPACITY);
let currentRequester: HashRequester | undefined;
/** Set while `inTurn` calls its action, to hand that turn to a hash. */
let currentTurn: { hash?: Promise<unknown> } | undefined;

/** Hashes off the main thread. The workers start at the first call, and hold the process open only while they work. */
export async function inPool<Name extends keyof HashFunctions>(
  name: Name,
  ...args: Parameters<HashFunctions[Name]>
): Promise<ReturnType<HashFunctions[Name]>> {
  const task = [name, ...args] as unknown as HashTask;
  const hash = async (): Promise<unknown> => (await (runner ??= inWorkers().catch(onMainThread)))(task);
  const result = currentTurn && !currentTurn.hash ? (currentTurn.hash = hash()) : queue.run(hash, currentRequester);
  return (await result) as ReturnType<HashFunctions[Name]>;
}

/** Waits in the queue as a hash would, and calls `action`. A hash that it starts synchronously runs in that turn. */
export async function inTurn<T>(requester: HashRequester | undefined, action: () => Promise<T>): Promise<T> {
  let result!: Promise<T>;
  await queue.run(async () => {
    const turn: typeof currentTurn = (currentTurn = {});
    try {
      result = action();
    } finally {
      currentTurn = undefined;
    }
    // Without a hash, the turn ends at once: an action that queues one later must not wait for itself.
    if (turn.hash) await result;
  }, requester);
  return result;
}

/** Calls `start`. A hash that it queues synchronously is dropped if `requester` abandons it. */
export function onBehalfOf<T>(requester: HashRequester | undefined, start: () => T): T {
  currentRequester = requester;
  try {
    return start();
  } finally {
    currentRequester = undefined;
  }
}

async function inWorkers(): Promise<Runner> {
  // Resolved at run time, hidden from bundlers: a bundled tinypool cannot find its own worker file.
  const tinypool = packagePath('tinypool');
  if (!tinypool || !packagePath('bcryptjs')) throw new Error('tinypool or bcryptjs was not found');
  const { Tinypool } = (await import(pathToFileURL(tinypool).href)) as typeof import('tinypool');

  const pool = new Tinypool({
    filename: HASHING_WORKER,
    execArgv: [],
    minThreads: 1,
    maxThreads: THREADS,
    idleTimeout: 60_000,
  });
  pool.on('error', (error: Error) => process.emitWarning(error));

  const run: Runner = (task) => pool.run(task);
  try {
    await run(['digest', 'sha256', new Uint8Array(), 1]);
  } catch (error) {
    await pool.destroy();
    throw error;
  }
  return run;
}

async function onMainThread(reason: unknown): Promise<Runner> {
  process.emitWarning('Passwords are hashed on the main thread, which delays other requests: no worker could start.', {
    code: 'HARICOT_BCRYPT_ON_MAIN_THREAD',
    detail: `In a bundled app, install tinypool and bcryptjs beside the bundle. Cause: ${String(reason).split('\n')[0]}`,
  });
  const { hash } = await import('bcryptjs');
  const run: Runner = async (task) => {
    if (task[0] === 'bcrypt') return hash(task[1], task[2]);
    const worker = (await import(HASHING_WORKER)) as { default: (task: HashTask) => unknown };
    return worker.default(task);
  };

  // One at a time, so that other requests get a turn of the event loop between two hashes.
  let previous: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = previous.then(() => run(task));
    previous = result.catch(() => undefined).then(() => nextTurn());
    return result;
  };
}

const paths = new Map<string, string | undefined>();

/**
 * Resolves a package's entry file, or `undefined` if it is not installed. Nothing is loaded, and bundlers do not follow
 * it.
 */
export function packagePath(name: string): string | undefined {
  if (!paths.has(name)) {
    try {
      paths.set(name, createRequire(import.meta.url).resolve(name));
    } catch {
      paths.set(name, undefined);
    }
  }
  return paths.get(name);
}
