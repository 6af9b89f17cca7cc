import type { Awaitable } from 'haricot';
import { currentScope } from '../context/current-scope.js';

export type LoginPart = 'manager' | 'parent' | 'provider' | 'user service' | 'encoder';

/** Runs one call of a login, and sees how it ends. It is never shown the password. */
export type LoginObserver = <T>(part: LoginPart, subject: object, call: () => Awaitable<T>) => Promise<T>;

/** Only the context of a traced request has one. */
export function currentObserver(): LoginObserver | undefined {
  return currentScope()?.context.loginObserver;
}

export function observed<T>(part: LoginPart, subject: object, call: () => Awaitable<T>): Awaitable<T> {
  const observer = currentObserver();
  return observer ? observer(part, subject, call) : call();
}
