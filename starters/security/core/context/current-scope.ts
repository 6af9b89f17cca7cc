import { AsyncLocalStorage } from 'node:async_hooks';
import type { SecurityContext } from './security-context-holder.js';

/** What is current for a piece of asynchronous work. */
export interface Scope {
  readonly context: SecurityContext;
  /** The context of the request that the work belongs to. It differs from `context` where the app runs as another user. */
  readonly request: SecurityContext | undefined;
}

const storage = new AsyncLocalStorage<Scope | undefined>();

export function currentScope(): Scope | undefined {
  return storage.getStore();
}

/** Calls `action` in `scope`. With no scope, it and all that it starts have no user. */
export function runInScope<T>(scope: Scope | undefined, action: () => T): T {
  // Not `storage.exit`, which on Node 20 switches the storage off and leaves the value in place.
  return scope === storage.getStore() ? action() : storage.run(scope, action);
}
