// Some drivers queue callbacks and call them from another caller's work: a full pool calls its next waiter from
// `release()`, and sqlite3 starts each statement as the one before it ends. Such a callback would run as that other
// caller's user, so it is bound to its own when the driver is given it.
import Module, { createRequire } from 'node:module';
import { sep } from 'node:path';
import { currentScope, runInScope } from './current-scope.js';

type Callback = (this: unknown, ...args: unknown[]) => unknown;
type Class = { prototype?: Record<string, Callback | undefined> };

const STATEMENT_METHODS = ['run', 'get', 'all', 'each', 'map'];

/** Each class, by the file that exports it and its name there, and its methods that queue a callback. */
const QUEUES = [
  { file: 'pg-pool/index.js', methods: ['connect'] },
  { file: 'mysql2/lib/pool.js', methods: ['getConnection'] },
  {
    file: 'sqlite3/lib/sqlite3.js',
    name: 'Database',
    methods: [...STATEMENT_METHODS, 'prepare', 'exec', 'wait', 'close'],
  },
  { file: 'sqlite3/lib/sqlite3.js', name: 'Statement', methods: [...STATEMENT_METHODS, 'bind', 'reset', 'finalize'] },
].map((queue) => ({ ...queue, file: `/${queue.file}`.replaceAll('/', sep) }));

/** Binds the callbacks of every copy of these drivers that the app has loaded or loads later. It loads none itself. */
export function bindDriverQueues(): void {
  for (const [path, loaded] of Object.entries(createRequire(process.execPath).cache))
    bindExports(path, loaded?.exports);
  const modules = Module.prototype as unknown as { load: (this: Module, path: string, ...rest: unknown[]) => unknown };
  const { load } = modules;
  modules.load = function (path, ...rest) {
    const result = load.call(this, path, ...rest);
    bindExports(path, this.exports);
    return result;
  };
}

function bindExports(path: string, exports: unknown): void {
  for (const { file, name, methods } of QUEUES) {
    if (!path.endsWith(file)) continue;
    const type = (name ? (exports as Record<string, unknown> | undefined)?.[name] : exports) as Class | undefined;
    const prototype = type?.prototype ?? {};
    for (const method of methods) {
      const original = prototype[method];
      // Not an assignment, which would throw where a release of the driver has made the method read-only.
      if (original) Reflect.set(prototype, method, withBoundCallbacks(original));
    }
  }
}

function withBoundCallbacks(method: Callback): Callback {
  return function (...args) {
    const bound = args.map((arg) => (typeof arg === 'function' ? inCurrentScope(arg as Callback) : arg));
    return method.apply(this, bound);
  };
}

function inCurrentScope(callback: Callback): Callback {
  const scope = currentScope();
  return function (...args) {
    return runInScope(scope, () => callback.apply(this, args));
  };
}
